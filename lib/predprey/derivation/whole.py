"""The theory of a model: every family of fixed points, with its lemma and its thresholds."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import sympy as sp

from predprey.derivation import prose
from predprey.derivation.confirmation import REFUTED
from predprey.derivation.coordinates import Coordinates
from predprey.derivation.existence import existence
from predprey.derivation.faces import Face
from predprey.derivation.lemmas import Derivation
from predprey.derivation.proofs import Proof, exceptions
from predprey.derivation.reasoning import Budget
from predprey.derivation.results import Theory
from predprey.derivation.setting import Setting
from predprey.errors import InputError
from predprey.exact.undecided import Undecided
from predprey.model import Model
from predprey.model.forcing import written_out
from predprey.model.numeric import size
from predprey.proof.terms import KINKS

#: The most variables, and the most numbers, names and operations in a map or a forced one.
_DIMENSION, _SIZE, _FORCED_SIZE = 4, 1500, 150
#: The solver's work on deriving and on confirming, in the plane. A larger map gets thrice this.
_DERIVING, _CONFIRMING = 4_000_000, 3_000_000


def theory(model: Model, vary: str | None = None) -> Theory:
    """Derive what a paper's first sections hold: the fixed points, their types and the thresholds.

    For each family of non-negative fixed points it finds the coordinates, when the point exists,
    the Jacobian, and the conditions for a sink, a saddle, a source and a non-hyperbolic point. The
    prover then confirms each of them for all parameters with the signs that they have in the model.
    The work is bounded by a count. Past it, the result says what is unproved or not derived.

    Parameters
    ----------
    model : Model
        A map in up to four variables. Proofs reach to three.
    vary : str, optional
        The parameter for which conditions and thresholds are solved where they can be. The default
        is the gain, if the model has one.

    Returns
    -------
    Theory
        Its ``points`` are a :class:`Lemma` for each family. It prints as text, and a notebook
        shows it typeset.

    See Also
    --------
    prove : Decides a statement of your own.

    References
    ----------
    Z. Wang, "Improving NLSAT for nonlinear real arithmetic", arXiv:2406.02122, describes the
    procedure with which Z3 confirms each condition.

    Examples
    --------
    >>> text = '[map]\\nx = "r*x*(1 - x)"\\n[parameters]\\nr = 2\\n[start]\\nx = 0.3'
    >>> point = theory(Model.loads(text)).points[1]
    >>> point.state, point.exists, point.sink, point.proved
    ({'x': '1 - 1/r'}, 'r > 1', 'r < 3', True)
    """
    if not isinstance(model, Model):
        raise InputError(f"theory needs a model, as from Model.load(path); got {model!r}")
    vary, period = None if vary is None else model.parameter_name(vary), model.period
    if model.forcing is not None and (whole := written_out(model.formulas, _FORCED_SIZE)):
        states = "nonnegative" if model.nonnegative else "real"
        model = replace(model, formulas=whole, source=None, states=states)
    if obstacle := _obstacle(model):
        return Theory((), (), (), (f"everything: {obstacle}",), prose.nothing(obstacle))
    share = 1 if model.dimension <= 2 else 3
    setting = Setting(model, vary, Budget(share * _DERIVING))
    supports = (combinations(setting.variables, k) for k in range(model.dimension + 1))
    faces = [Face(setting, support) for each in supports for support in each]
    found, gaps = _derived(faces)
    special, doubts = _confirmed(found, Budget(share * _CONFIRMING, setting.budget.answers))
    works = [work for each in found.values() for work in each if not work.refuted]
    special, unproved = list(dict.fromkeys(special)), list(dict.fromkeys(gaps + doubts))
    opening = prose.introduction(setting, faces, len(works), special, unproved)
    passages = (*prose.forced(period), opening, *prose.sections(setting, works))
    lemmas = tuple(work.lemma for work in works)
    return Theory(lemmas, setting.assumptions, tuple(special), tuple(unproved), passages)


def _derived(faces: list[Face]) -> tuple[dict[Face, list[Derivation]], list[str]]:
    """The work on each family that can exist, and the families that were given up."""
    found: dict[Face, list[Derivation]] = {face: [] for face in faces}
    gaps = []
    for face in faces:
        for family in face.families:
            try:
                at = Coordinates(face.setting, family)
                if (tests := existence(at)) is not None:
                    found[face].append(Derivation(at, tests))
            except Undecided as cause:
                gaps.append(f"a point with {face.setting.face(face.support)}: {cause.brief}")
    # Types matter more than thresholds, and the interior more than the boundary.
    works = [work for each in found.values() for work in each]
    for step in (Derivation.add_types, Derivation.add_thresholds, Derivation.add_definitions):
        for work in reversed(works):
            step(work)
    return found, gaps


def _confirmed(found: dict[Face, list[Derivation]], budget: Budget) -> tuple[list[str], list[str]]:
    """Prove the lemmas, that there are no other points, and then the thresholds.

    Returns the parameter values at which there may be other points, and what is in doubt.
    """
    proofs = [Proof(work, budget) for each in found.values() for work in each]
    special, doubts = [], []
    for proof in proofs:
        proof.lemma()
        if proof.work.refuted:
            doubts.append(f"a {proof.work.lemma.place} point: {REFUTED}")
    for face, works in found.items():
        values, doubt = exceptions(face, works, budget)
        special += values
        if doubt:
            doubts.append(f"that there are no other fixed points: {doubt}")
    for proof in reversed(proofs):
        proof.thresholds()
    return special, doubts


def _obstacle(model: Model) -> str:
    """Why no theory can be derived, or nothing."""
    if model.forcing is not None:
        return f"written out over its period of {model.period} steps, the map is too long"
    if model.dimension > _DIMENSION:
        return f"the map has {model.dimension} variables, and the limit is {_DIMENSION}"
    if size(model.formulas) > _SIZE:
        return f"the map has over {_SIZE:,} numbers, names and operations"
    formulas = sp.Tuple(*model.formulas)
    rough = (*KINKS, sp.Piecewise, sp.floor, sp.ceiling, sp.Mod)
    return "the map has a kink or a jump" if formulas.has(*rough) else ""
