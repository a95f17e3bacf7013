"""The parts of the book that follow from a run: the front page, its counts, and run times."""

import os
import platform
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version

import jinja2
import yaml

from predprey import markup
from predprey.chapter.files import compendium
from predprey.claims import Result, tables
from predprey.commands.book.cards import OUR_COPY
from predprey.commands.book.sizes import sizes
from predprey.commands.book.slips import damaged, errata
from predprey.commands.reproduce.outcome import Outcome

_VERDICTS = ("reproduced", "traced", "differs", "underspecified")
_BASES = {"proof": "proved", "counterexample": "refuted", "sample": "sampled"}
_PACKAGES = "predprey numpy scipy sympy llvmlite python-flint matplotlib papermill jupyter-book"


def page(outcome: Outcome) -> str:
    """A chapter's place in the site, without a suffix."""
    if outcome.source.parent.name == "lessons":
        return outcome.name
    return f"{'papers' if outcome.label else 'beyond'}/{outcome.name}"


def generated(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """MyST Markdown for the prose pages to include, by name."""
    papers = [outcome for outcome in outcomes if outcome.label]
    return {
        "scoreboard": _scoreboard(papers),
        "theorems": _theorems(papers),
        "runs": _runs(outcomes),
        "sizes": sizes(),
    }


def front_page(template: str, outcomes: Sequence[Outcome]) -> str:
    """The front page, a Jinja template in which ``claims[PAPER][ID]`` is a claim's result."""
    claims = {
        outcome.name: {id: r for r in outcome.results for id in (r.id, *r.formerly)}
        for outcome in outcomes
    }
    return fill(template, claims=claims, badge=tables.badge)


def citation() -> dict[str, str]:
    """The author, title, version and year by which to cite the book."""
    cited = yaml.safe_load((compendium() / "CITATION.cff").read_bytes())
    year = yaml.safe_load((compendium() / "book" / "_config.yml").read_bytes())["copyright"]
    author = " and ".join(entity["name"] for entity in cited["authors"])
    return {"author": author, "title": cited["title"], "version": cited["version"], "year": year}


def fill(template: str, **names: object) -> str:
    """A Jinja template, filled in. An unknown name is an error."""
    return jinja2.Template(template, undefined=jinja2.StrictUndefined).render(**names)


def _link(outcome: Outcome) -> str:
    """A link to a chapter. Without a label, Sphinx puts in the chapter's title."""
    return f"[{markup.escape(outcome.label or '')}](/{page(outcome)}.ipynb)"


def _scoreboard(papers: Sequence[Outcome]) -> str:
    def counted(paper: Outcome) -> Counter[str]:
        ours = damaged(paper.results)
        counts = Counter("copy" if r.id in ours else r.verdict for r in paper.results)
        slips = sum(erratum.is_slip for erratum in errata(paper.results))
        return counts + Counter(claims=len(paper.results), slips=slips)

    def row(title: str, counts: Counter[str]) -> list[object]:
        shares = (*_VERDICTS, "copy")
        parts = (f'<i class="{share}" style="flex: {counts[share]}"></i>' for share in shares)
        bar = f'<span class="share" aria-hidden="true">{"".join(parts)}</span>'
        return [title + bar, *(counts[column] for column in ("claims", *shares, "slips"))]

    each = list(map(counted, papers))
    rows = [row(_link(paper), counts) for paper, counts in zip(papers, each, strict=True)]
    rows.append(row("**All**", sum(each, Counter())))
    impacts = Counter(e.impact for paper in papers for e in errata(paper.results) if e.is_slip)
    key = (
        "*Traced*: wrong, and we can replay the slip. *Differs*: wrong, with no replay. "
        "*Underspecified*: the paper leaves an input or a reading open. *Our copy*: our copy of "
        "the text may be damaged, which is not counted against the paper. A *slip* is one mistake, "
        f"however many claims follow from it. Of the {impacts.total()} [slips](/errata.md), "
        f"{impacts['conclusion']} change a conclusion and {impacts['misprint']} are misprints."
    )
    claims, slips = (f'<span class="upright">{name}</span>' for name in ("claims", "slips"))
    table = markup.table(["Paper", claims, *map(tables.badge, _VERDICTS), OUR_COPY, slips], rows)
    return f":::{{div}} scoreboard\n{table}\n\n{key}\n:::"


def standing(theorem: Result) -> str:
    """Proved, refuted or sampled. A theorem that is proved to be vacuous counts as refuted."""
    word = _BASES[theorem.basis or "sample"]
    return "refuted" if word == "proved" and theorem.verdict != "reproduced" else word


def _damaged_refutations(results: Sequence[Result]) -> int:
    ours = damaged(results)
    return sum(r.kind == "theorem" and r.id in ours and standing(r) == "refuted" for r in results)


def _theorems(papers: Sequence[Outcome]) -> str:
    def tally(results: Sequence[Result]) -> Counter[str]:
        return Counter(standing(result) for result in results if result.kind == "theorem")

    results = [result for paper in papers for result in paper.results]
    every = tally(results)
    text = (
        f'Of the {every.total()} <a href="lookup.html?kind=theorem">theorems and cases of lemmas'
        f"</a>, **{every['proved']} are proved**, **{every['refuted']} are refuted** exactly, and "
        f"**{every['sampled']} are sampled**, which means tried on random cases only. A proof "
        "covers every parameter value that the statement speaks of."
    )
    unclear = tally([r for r in results if r.verdict == "underspecified"])["refuted"]
    copied = sum(_damaged_refutations(paper.results) for paper in papers)
    if unclear or copied:
        text += (
            f" Not every refutation is a slip: {unclear} are of one reading of a statement that "
            f"has another, and {copied} are of text that our copy may have damaged."
        )
    return f":::{{div}} theorem-counts\n{text}\n:::"


def _runs(outcomes: Sequence[Outcome]) -> str:
    times = [(_link(o), len(o.results) or None, len(o.figures), round(o.seconds)) for o in outcomes]
    versions = [("Python", platform.python_version())]
    versions += [(name, version(name)) for name in _PACKAGES.split()]
    machine = f"{platform.system()} on {platform.machine()}, with {os.cpu_count()} cores"
    return "\n\n".join(
        [
            f"## Run times\n\nThis copy was built under {machine}.",
            markup.table(["Chapter", "Claims", "Figures", "Seconds"], times),
            "## Versions",
            markup.table(["Package", "Version"], versions),
        ]
    )
