"""A worked example of each bifurcation: the hypotheses of its theorem, checked one by one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from predprey.analysis import (
    Bifurcation,
    Eigenvectors,
    centre_manifold_ns,
    certify,
    critical_eigenvectors,
)
from predprey.analysis.tolerances import PERTURBATION
from predprey.commands.analyze.document import (
    Block,
    Formula,
    Heading,
    Record,
    Statement,
    Table,
    equal,
    maths,
    numbers,
    reference,
    tex,
    tidy,
)
from predprey.commands.analyze.phrases import (
    birth,
    event_name,
    kind_name,
    kind_noun,
    multipliers,
    point_name,
)
from predprey.commands.analyze.populations import location
from predprey.commands.analyze.sections.failures import attempt
from predprey.commands.analyze.sections.symbols import unused
from predprey.commands.analyze.study import Study
from predprey.english import listed, plural
from predprey.errors import InputError
from predprey.model.forcing import written_out
from predprey.model.numeric import Array

_MOST_EXAMPLES, _LARGEST_MATRIX, _LARGEST_CERTIFIED = 12, 5, 8
#: The characters of numbers that fit on one line.
_LINE = 90
#: The most operations in the map over one period of a forced model that is certified.
_LONGEST_CERTIFIED = 400
_CUBIC = ("flip", "neimark-sacker")


def write(study: Study) -> Iterator[Block]:
    """The examples, in the order of the table of bifurcations."""
    records: list[dict[str, Any]] = []
    yield Record("examples", records)
    if not study.reported:
        return
    L = unused(study.model, "lambda", "mu", "nu", "zeta")
    yield (
        f"In the examples below, $J$ is the Jacobian and ${L}$ the critical multiplier. Its "
        rf"eigenvectors satisfy $J\mathbf{{q}} = {L}\mathbf{{q}}$, "
        rf"$J^T\mathbf{{p}} = \bar{{{L}}}\mathbf{{p}}$ and "
        r"$\bar{\mathbf{p}} \cdot \mathbf{q} = 1$, and $\mathbf{q}$ has length 1. "
        r"The coefficient $\ell$ is that of the normal form on the centre manifold: "
        r"$u \mapsto -u + \ell u^3$ at a flip, $u \mapsto u + \ell u^2$ at a fold or a "
        r"transcritical point, and $u \mapsto u + \ell u^3$ at a pitchfork and for the radius at "
        "a Neimark-Sacker point."
    )
    for number, b in enumerate(study.reported[:_MOST_EXAMPLES], 1):
        records.append({"kind": b.kind, "value": b.value})
        blocks = _example(study, b, L, f"example-{number}", records[-1])
        yield from attempt(f"{kind_name(b.kind)} at {b.value:.6g}", blocks)
    if len(study.reported) > _MOST_EXAMPLES:
        yield f"Only the first {_MOST_EXAMPLES} bifurcations are worked through."


def _example(
    study: Study, b: Bifurcation, L: str, stem: str, record: dict[str, Any]
) -> Iterator[Block]:
    J = record["jacobian"] = b.model.jacobian(b.state)
    yield Heading(f"The {kind_noun(b.kind)} at {equal(b.parameter, b.value)}", 2)
    point = point_name(location(study.model, b))
    opening = f"At {equal(b.parameter, b.value, 10)} {point} {numbers(b.state)} has"
    spectrum = f"the {plural(len(b.multipliers), 'multiplier')} {multipliers(b.multipliers)}."
    if 1 < len(J) <= _LARGEST_MATRIX and np.isfinite(J).all():
        yield f"{opening} the Jacobian"
        yield Formula(f"J = {_matrix(J)},")
        opening = "with"
    conditions = " ".join([opening, spectrum, *_conditions(b, L)])
    try:
        vectors = critical_eigenvectors(b.model, b.state, b.kind)
    except InputError as error:
        cause = "the multiplier is double but for rounding" if b.resonance else error
        yield f"{conditions} No eigenvectors are given, since {cause}. {_conclusion(b)}"
        yield from _certificate(b, record)
        return
    record |= {"q": vectors.q.astype(complex), "p": vectors.p.astype(complex)}
    if len(J) > 1:
        yield f"{conditions} The critical eigenvectors are"
        q, p = (tex(numbers(tidy(vector))) for vector in (vectors.q, vectors.p))
        lines = [rf"\mathbf{{q}} = {q},", rf"\mathbf{{p}} = {p}."]
        yield from map(Formula, lines if len(q + p) > _LINE else [r" \qquad ".join(lines)])
    else:
        yield conditions
    yield _conclusion(b)
    if b.kind in _CUBIC and b.coefficient and len(J) > 1:
        yield from _scalings(b, J, vectors, L, stem, record)
    yield from _certificate(b, record)


def _conditions(b: Bifurcation, L: str) -> Iterator[str]:
    """Sentences on the other multipliers, resonance and transversality."""
    if len(b.multipliers) < len(b.state):
        yield "The multiplier 1 of the conserved total is left out."
    if len(b.multipliers) > (2 if b.angle is not None else 1):
        inside = "Every other multiplier lies inside the unit circle."
        yield inside if b.others_stable else "Not every other multiplier is inside the unit circle."
    if b.angle is not None:
        turn = numbers(b.angle / (2 * np.pi))
        yield rf"The angle is $\arg {L} = {tex(numbers(b.angle))}$, or {turn} of a turn."
    if b.resonance:
        yield f"This is a strong {b.resonance} resonance."
    elif b.angle is not None:
        gap = tex(numbers(np.abs(np.exp(1j * b.angle * np.arange(1, 5)) - 1).min(), 3))
        yield (
            f"There is no strong resonance: for $j = 1, 2, 3, 4$ the least of $|{L}^j - 1|$ "
            f"is ${gap}$."
        )
    if b.transversality is not None:
        name = tex(b.parameter)
        speed = {
            "flip": rf"\mathrm{{d}}{L}/\mathrm{{d}}{name}",
            "neimark-sacker": rf"\mathrm{{d}}|{L}|/\mathrm{{d}}{name}",
            "fold": rf"\mathbf{{p}} \cdot \partial F/\partial {name}",
            "branch-point": rf"|\mathrm{{d}}{L}/\mathrm{{d}}{name}|",
        }[b.kind]
        verdict = "holds" if b.transversality else "fails"
        where = ", where $F$ is the map" * (b.kind == "fold")
        value = tex(numbers(b.transversality))
        yield f"Transversality {verdict}, since ${speed} = {value}${where}."


def _conclusion(b: Bifurcation) -> str:
    if b.coefficient is None:
        return f"The coefficient is not defined, since {b.reason}."
    value = rf"The coefficient is $\ell = {tex(numbers(b.coefficient, 7))}$"
    if b.reason:
        return f"{value}. The theorem does not decide what happens here, since {b.reason}."
    verdict = f"{value}, so this is a {event_name(b)}"
    if b.form == "transcritical":
        verdict += ": two branches of fixed points cross"
    elif b.form:
        verdict += ": a pair of fixed points branches off"
    elif born := birth(b):
        where = f"for {maths(b.parameter)} just {born.side} {numbers(b.value)}"
        verdict += f": {born.there_is} {born.what} {where}"
    return f"{verdict}."


def _scalings(
    b: Bifurcation, J: Array, vectors: Eigenvectors, L: str, stem: str, record: dict[str, Any]
) -> Iterator[Block]:
    """The coefficient for each eigenvector that papers choose. It grows as the squared length."""
    q, z, pair = tidy(vectors.q), vectors.multiplier, b.angle is not None
    choices = [("unit", "length 1", q)]
    for key, k in (("first", 0), ("last", -1)):
        choices += [(key, f"{key} entry 1", q / q[k])] if q[k] else []
    if len(J) == 2:
        rows = [
            ("row1", f"(J_{{12}}, {L} - J_{{11}})", np.array([J[0, 1], z - J[0, 0]])),
            ("row2", f"({L} - J_{{22}}, J_{{21}})", np.array([z - J[1, 1], J[1, 0]])),
        ]
        for key, text, vector in rows:
            # In a triangular matrix one of the two is zero but for the error in the threshold.
            if np.abs(vector).max() > PERTURBATION:
                choices.append((key, f"${text}$", vector))
                choices += [(f"half_{key}", f"${text}/2$", vector / 2)] * pair
    values = {key: (b.coefficient or 0) * np.vdot(v, v).real for key, _, v in choices}
    record["coefficients"] = values
    cells = [[text, numbers(tidy(v)), numbers(values[key], 7)] for key, text, v in choices]
    text = (
        r"Only the sign of $\ell$ belongs to the map. Its size depends on the scaling of "
        rf"$\mathbf{{q}}$, and {reference(stem)} gives it for the usual ones."
    )
    if pair and "half_row1" in values:
        vector = np.array([J[0, 1], z - J[0, 0]])
        basis = np.column_stack([vector.real, -vector.imag])
        form = centre_manifold_ns(b.model, b.state, basis=basis)
        xi = tidy(np.array([form.xi20, form.xi11, form.xi02, form.xi21]))
        terms = [
            rf"$\xi_{{{index}}} = {tex(numbers(value))}$"
            for index, value in zip(("20", "11", "02", "21"), xi, strict=True)
        ]
        text += (
            rf" A real basis with the columns $(J_{{12}}, \operatorname{{Re}} {L} - J_{{11}})$ and "
            rf"$(0, -\operatorname{{Im}} {L})$ amounts to $(J_{{12}}, {L} - J_{{11}})/2$. "
            f"In that basis the terms of the complex form are {listed(terms)}."
        )
    yield text
    title = f"The coefficient at {equal(b.parameter, b.value)} for each scaling of the eigenvector"
    yield Table(stem, title, ["scaling", r"$\mathbf{q}$", r"$\ell$"], cells)


def _certificate(b: Bifurcation, record: dict[str, Any]) -> Iterator[Block]:
    """The bifurcation as a proposition, if ball arithmetic proves it."""
    record["certificate"] = None
    if b.kind not in _CUBIC:
        yield "There is no certificate, as only flip and Neimark-Sacker points have one."
        return
    if len(b.state) > _LARGEST_CERTIFIED:
        yield f"No certificate was sought, as the map has more than {_LARGEST_CERTIFIED} variables."
        return
    if b.model.forcing:
        if (formulas := written_out(b.model.formulas, _LONGEST_CERTIFIED)) is None:
            yield "No certificate was sought, as the map over one period is too long to write out."
            return
        b = replace(b, model=replace(b.model, formulas=formulas))
    try:
        proof = certify(b)
    except InputError as error:
        yield f"There is no certificate, since {error}."
        return
    fields = {key: getattr(proof, key) for key in ("value", "transversality", "coefficient")}
    shown = {key: each.text(15) for key, each in fields.items() if each is not None}
    verdict = {"criticality": proof.criticality, "reason": proof.reason}
    record["certificate"] = verdict | {key: text.replace("−", "-") for key, text in shown.items()}
    if not proof.proved:
        yield f"Ball arithmetic gives no certificate, since {proof.reason}."
        return
    value, speed, coefficient = map(tex, shown.values())
    name = f"{proof.criticality} {kind_noun(b.kind)}"
    statement = (
        f"With the other parameters exactly as given, the map has a {name} at "
        rf"${tex(b.parameter)} \approx {value}$, where the critical multiplier crosses the unit "
        rf"circle at the speed ${speed}$ and $\ell \approx {coefficient}$. "
        "Each number is right to within one unit of its last digit."
    )
    yield Statement("proposition", "proved in ball arithmetic", [statement])


def _matrix(J: Array) -> str:
    rows = (" & ".join(tex(numbers(entry)) for entry in row) for row in tidy(J))
    return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"
