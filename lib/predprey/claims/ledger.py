"""The ledger: computes each claim's verdict and compares it with the expected one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from predprey.claims import kinds, verdicts
from predprey.claims.claim import NOT_APPLICABLE, Claim
from predprey.claims.evidence import Evidence
from predprey.claims.paper import Paper
from predprey.claims.result import Result, problems
from predprey.claims.statements import read_typed
from predprey.claims.theory import Theory, UndecidedError
from predprey.claims.toml_tables import decimal
from predprey.errors import InputError, at, suggest
from predprey.model import Model, parse_expression
from predprey.proof import Decision


class ClaimError(AssertionError):
    """A claim missed its expected verdict, or was never checked."""


class Ledger:
    """Checks computed values against a :class:`Paper`.

    Every check takes the correct value first, and derives the verdict from the values alone:

    - *reproduced* if it agrees with the print;
    - *traced* if it does not, but ``replayed``, the value after a named slip, does;
    - *underspecified* if it is a dict from readings of an omitted input to their values, and
      they do not all agree with the print;
    - *differs* otherwise.

    A miss does not raise at once, so that one run shows them all. :meth:`close` raises.

    Parameters
    ----------
    paper : Paper
        The claims.
    model : Model, optional
        The map of which typed statements speak. By default it is ``models/KEY.toml`` beside the
        claims' folder.

    Attributes
    ----------
    results : dict of str to Result
        The outcome of each check so far, by id.
    changed : set of str
        The scenarios that a reader has changed. A number or an observation that rests on one is
        *not applicable*.
    """

    def __init__(self, paper: Paper, model: Model | None = None) -> None:
        self.paper = paper
        self.results: dict[str, Result] = {}
        self.changed: set[str] = set()
        self._given_model = model
        self._findings: set[str] = set()

    def __repr__(self) -> str:
        checked = f"{len(self.results)} of {len(self.paper.claims)} claims checked"
        return f"<{type(self).__name__}: {self.paper.key}, {checked}>"

    @cached_property
    def theory(self) -> Theory:
        """The reader and prover of the file's typed statements."""
        return Theory(self.paper, self._model())

    def number(self, id: str, computed: Any, *, replayed: Any = None, evidence: str = "") -> None:
        """Check one real number, to one unit of its last printed digit.

        Parameters
        ----------
        id : str
            The claim's id in the claims file.
        computed : float or mapping
            The correct value, or the value under each reading.
        replayed : float, optional
            The value after the slip that the claim names.
        evidence : str
            A remark on how the value was found, to be shown with it.
        """
        claim = self._claim(id, "number")
        kind = kinds.Number(exact=claim.printed if claim.exact else "")
        self._check(claim, kind, computed, replayed, evidence)

    def formula(
        self,
        id: str,
        derived: Any,
        names: Mapping[str, Any],
        *,
        replayed: Any = None,
        evidence: str = "",
    ) -> None:
        """Check a formula, with :func:`same_formula`.

        Parameters
        ----------
        id : str
            The claim's id in the claims file.
        derived : sympy.Expr or mapping
            The correct formula, or the formula under each reading.
        names : mapping
            The sympy expression for which each printed name stands.
        replayed : sympy.Expr, optional
            The formula after the slip that the claim names.
        evidence : str
            A remark on how the value was found, to be shown with it.
        """
        kind = kinds.Formula(names, self.paper.symbols)
        self._check(self._claim(id, "formula"), kind, derived, replayed, evidence)

    def entries(self, prefix: str, values: Any, names: Mapping[str, Any] | None = None) -> None:
        """Check a vector or a matrix, entry by entry.

        Parameters
        ----------
        prefix : str
            The claims' ids are ``PREFIX-1``, ``PREFIX-2`` and so on, or ``PREFIX-11`` for a matrix.
        values : array_like
            The correct entries.
        names : mapping, optional
            As for :meth:`formula`. Without it the entries are numbers.
        """
        for index, value in np.ndenumerate(np.array(values)):
            id = f"{prefix}-{''.join(str(i + 1) for i in index)}"
            if names is None:
                self.number(id, value)
            else:
                self.formula(id, value, names)

    def theorem(
        self,
        id: str,
        evidence: Evidence | Mapping[str, Evidence] | None = None,
        *,
        corrected: Evidence | None = None,
        replayed: Evidence | None = None,
    ) -> None:
        """Check a theorem. A false one needs evidence for its correction too.

        Whatever the claims file types as a statement is decided by the prover. Evidence that is
        given here stands in for a statement that is not typed, and adds to one that is.

        Parameters
        ----------
        id : str
            The claim's id in the claims file.
        evidence : Evidence or mapping, optional
            The evidence on the printed statement, or on each reading of it.
        corrected : Evidence, optional
            The evidence on the corrected statement.
        replayed : Evidence, optional
            The evidence on the printed statement after the slip that the claim names.
        """
        claim = self._claim(id, "theorem")
        on_print: object = evidence
        try:
            if claim.statements:
                with at(f"claim {id!r}"):
                    claim = self.theory.worded(claim)
                    on_print = self.theory.on_print(claim, evidence)
                    corrected = self.theory.added_to(corrected, claim, claim.corrected)
        except UndecidedError as error:
            undecided = verdicts.not_computed(self.paper, claim, "undecided")
            self._record(replace(undecided, problem=str(error)))
            return
        text = "" if corrected is None else f"The corrected statement {corrected.text}."
        self._check(claim, kinds.Theorem(), on_print, replayed, text, corrected)

    def finding(self, id: str) -> Evidence:
        """Decide a statement that goes past the paper.

        Parameters
        ----------
        id : str
            The name of its table under ``[findings]``.

        Returns
        -------
        Evidence
            The proof or the counterexample.

        Raises
        ------
        ClaimError
            Unless it comes out as the file says.
        """
        findings = self.paper.findings
        if id not in findings:
            raise InputError(f"finding {id!r} is not in {self.paper.key}; {suggest(id, findings)}")
        with at(f"finding {id!r}", UndecidedError):
            evidence = self.theory.evidence(findings[id].statement)
        expected = "proof" if findings[id].outcome == "proved" else "counterexample"
        if evidence.basis != expected or bool(evidence) != (expected == "proof"):
            raise ClaimError(f"finding {id!r} should be {findings[id].outcome}: it {evidence.text}")
        self._findings.add(id)
        return evidence

    def prove(self, given: str = "", then: str = "", **keys: Any) -> Decision:
        """Decide a statement in the names of the claims file. No result is recorded.

        Parameters
        ----------
        given, then : str
            The hypothesis and the conclusion.
        **keys
            Further keys of a typed statement, such as ``at``.

        Returns
        -------
        Decision
            As from :func:`~predprey.proof.prove`.
        """
        typed = read_typed({"given": given, "then": then, **keys}, self.paper.vocabulary)
        return self.theory.decisions(typed)[""]

    def quantity(self, formula: str) -> sp.Expr:
        """Write out a formula that uses the names of the claims file.

        Parameters
        ----------
        formula : str
            The formula, such as the name of an entry of ``[let]``.

        Returns
        -------
        sympy.Expr
            The formula with each abbreviation replaced.
        """
        return self.theory.scope.formula(formula).value

    def observation(
        self,
        id: str,
        found: str | Mapping[str, str],
        *,
        replayed: str | None = None,
        evidence: str = "",
    ) -> None:
        """Check what a simulation shows against the printed words, but for case and spacing.

        Parameters
        ----------
        id : str
            The claim's id in the claims file.
        found : str or mapping
            A few words such as ``"period 4"``, or the words under each reading.
        replayed : str, optional
            What is found after the slip that the claim names.
        evidence : str
            A remark on how the value was found, to be shown with it.
        """
        self._check(self._claim(id, "observation"), kinds.Observation(), found, replayed, evidence)

    def printed(self, id: str, names: Mapping[str, Any] | None = None) -> Any:
        """A printed value, with which to replay a slip.

        Parameters
        ----------
        id : str
            The claim's id in the claims file.
        names : mapping, optional
            As for :meth:`formula`. Without it the claim must be a number.

        Returns
        -------
        float or sympy.Expr
            The number or the formula.
        """
        if names is None:
            return float(decimal(self._claim(id, "number").printed))
        return parse_expression(self._claim(id, "formula").printed, kinds.Formula(names, {}).names)

    def applies(self, id: str) -> bool:
        """Whether a claim can be judged.

        Parameters
        ----------
        id : str
            The claim's id in the claims file.

        Returns
        -------
        bool
            False for a number or an observation whose scenario has been changed.
        """
        claim = self.paper.claims[id]
        rests_on = self.paper.scenarios if claim.scenario is None else claim.scenario
        return claim.kind in ("formula", "theorem") or self.changed.isdisjoint(rests_on)

    def close(self) -> None:
        """Raise :class:`ClaimError` unless every claim was checked and came out as expected."""
        self._record_not_applicable()
        found = problems(self.paper.claims, self.results.values())
        undecided = (id for id in self.paper.findings if id not in self._findings)
        found += [f"finding {id!r} was never decided" for id in undecided]
        if found:
            raise ClaimError("\n".join(found))

    def _record_not_applicable(self) -> None:
        for id, claim in self.paper.claims.items():
            if id not in self.results and not self.applies(id):
                self._record(verdicts.not_computed(self.paper, claim, NOT_APPLICABLE))

    def _model(self) -> Model:
        if self._given_model is not None:
            return self._given_model
        if self.paper.path is None:
            raise InputError("typed statements need a model: write Ledger(paper, model)")
        return Model.load(self.paper.path.parent.parent / "models" / self.paper.path.name)

    def _record(self, result: Result) -> None:
        self.results[result.id] = result

    def _claim(self, id: str, kind: str) -> Claim:
        claims = self.paper.claims
        if id not in claims:
            raise InputError(f"claim {id!r} is not in {self.paper.key}.toml; {suggest(id, claims)}")
        if claims[id].kind != kind:
            raise InputError(f"claim {id!r} is of kind {claims[id].kind}, not {kind}")
        return claims[id]

    def _check(
        self,
        claim: Claim,
        kind: kinds.Kind,
        computed: Any,
        replayed: Any,
        evidence: str,
        corrected: Evidence | None = None,
    ) -> None:
        if not self.applies(claim.id):
            self._record(verdicts.not_computed(self.paper, claim, NOT_APPLICABLE))
            return
        with at(f"claim {claim.id!r}", ArithmeticError):
            result = verdicts.judged(
                self.paper, claim, kind, computed, replayed, corrected, evidence
            )
        if claim.statement:
            result = replace(result, statement=self.theory.source(claim.statement))
        self._record(result)
