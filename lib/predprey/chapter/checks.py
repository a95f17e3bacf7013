"""The ledger as a notebook shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from IPython.core.getipython import get_ipython

from predprey import markup
from predprey.chapter import boxes, inputs
from predprey.chapter.examples import Example, changes, read_examples
from predprey.chapter.output import emit
from predprey.claims import Ledger, Paper, Result, tables
from predprey.model import Model


class ChapterLedger(Ledger):
    """A :class:`~predprey.claims.Ledger` that reports each cell's checks when the cell ends.

    With a claims file of format 2 a cell shows nothing of them: :meth:`summary` closes a section
    with one line, and :meth:`close` gives the details. With format 1 each cell shows its own.

    Parameters
    ----------
    paper : Paper
        The claims. :func:`ledger` finds the file and makes the ledger in one call.
    """

    def __init__(self, paper: Paper) -> None:
        super().__init__(paper)
        self._unshown: list[Result] = []
        self._section: dict[str, Result] = {}
        if shell := get_ipython():
            shell.events.register("post_execute", self._show)

    def examples(self, scenarios: Mapping[str, Mapping[str, float]]) -> dict[str, Example]:
        """The examples of the parameters cell. One that is changed is the reader's own.

        Parameters
        ----------
        scenarios : mapping
            The name of each scenario, with its values by name.

        Returns
        -------
        dict of str to Example
            Every scenario of the claims file. A value that is not given is the paper's.
        """
        examples = read_examples(scenarios, self.paper.scenarios, self._model())
        self.changed = {name for name, example in examples.items() if not example.as_printed}
        if changed := changes(examples):
            text = (
                f"**These values are yours:** {markup.escape(', '.join(changed))}. The paper's "
                "numbers and observations for a changed scenario are *not applicable*. Its "
                "formulas and theorems are still decided."
            )
            emit({"text/markdown": text}, changed=changed)
        return examples

    def box(
        self,
        title: str,
        cases: str | Sequence[str] | Mapping[str, str],
        preface: str = "",
        *,
        define: Sequence[str] = (),
    ) -> None:
        """Decide some theorems and findings, and state them in a box in their correct form.

        A theorem with no typed statement is shown here, but is checked by ``theorem``.

        Parameters
        ----------
        title : str
            The box's heading, as Markdown.
        cases : str, sequence or mapping
            An id, a list of ids, or a mapping from labels such as "(i)" to ids.
        preface : str
            Markdown to stand before the cases.
        define : sequence of str
            The entries of ``[let]`` or ``[points]`` to explain beneath them.
        """
        if isinstance(cases, Mapping):
            labels = {id: label for label, id in cases.items()}
        else:
            labels = dict.fromkeys([cases] if isinstance(cases, str) else cases, "")
        for id in labels:
            claim = self.paper.claims.get(id)
            if id in self.paper.findings:
                self.finding(id)
            elif claim and (claim.statement or claim.typed_readings) and id not in self.results:
                self.theorem(id)
        emit({"text/markdown": boxes.box(self.theory, title, labels, preface, define)})

    def summary(self) -> None:
        """Close a section with one line on the claims checked in it, which links to the details."""
        results, self._section = list(self._section.values()), {}
        if results:
            emit({"text/markdown": tables.section_line(results, self.paper.claims)})

    def close(self) -> None:
        """Show the table of claims, then raise unless each came out as expected."""
        self._record_not_applicable()
        self._show()
        results = [self.results[id] for id in self.paper.claims if id in self.results]
        errata = tables.errata(results) if self.paper.format > 1 else ""
        emit({"text/markdown": tables.overview(results, errata)})
        super().close()

    def _model(self) -> Model:
        return inputs.model(self.paper.key)

    def _record(self, result: Result) -> None:
        super()._record(result)
        self._unshown.append(result)
        self._section[result.id] = result

    def _show(self) -> None:
        results, self._unshown = self._unshown, []
        records = list(map(asdict, results))
        if results and self.paper.format > 1:
            emit({"text/markdown": tables.anchors(results)}, results=records, quiet=True)
        elif results:
            emit({"text/markdown": tables.checked(results)}, results=records)


def ledger(name: str) -> ChapterLedger:
    """Open a paper's ledger, and show its citation and the tally of verdicts that it expects.

    Parameters
    ----------
    name : str
        The stem of the file ``claims/NAME.toml``, which is found as by :func:`paper`.

    Returns
    -------
    ChapterLedger
        A ledger in which nothing has been checked yet.
    """
    claims = inputs.paper(name)
    tally = tables.tally(claim.verdict for claim in claims.claims.values())
    about = {
        "key": claims.key,
        "label": claims.label,
        "citation": claims.citation,
        "summary": list(claims.summary),
        "figures": claims.figures,
        "claims": list(claims.claims),
    }
    values = "At the paper's values, this" if claims.scenarios else "This"
    text = f"{markup.citation(claims.citation)}\n\n**{values} chapter checks {tally}.**"
    emit({"text/markdown": text}, paper=about)
    return ChapterLedger(claims)
