"""The errata page: paper by paper, gravest first, with each slip's followers under it."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from predprey import markup
from predprey.claims import Result
from predprey.commands.book import cards
from predprey.commands.book.pages import page
from predprey.commands.book.slips import Erratum, errata
from predprey.commands.reproduce.outcome import Outcome
from predprey.english import counted

_HEADINGS = {
    "conclusion": "Conclusions that change",
    "result": "Results that change, with the conclusion intact",
    "open": "Claims that the paper leaves undecided",
    "misprint": "Misprints",
    "copy": "Places where our copy of the text may be at fault",
}
_COLUMNS = ("Conclusions", "Results", "Undecided", "Misprints", "Our copy")
Aliases = Mapping[str, Mapping[str, str]]


def errata_page(papers: Sequence[Outcome], aliases: Aliases) -> str:
    """MyST Markdown. ``aliases[PAPER][IMPACT]`` is a further anchor for that part of the page."""
    sections = (part for paper in papers for part in _paper(paper, aliases.get(paper.name, {})))
    return "\n\n".join([_contents(papers), *sections])


def _contents(papers: Sequence[Outcome]) -> str:
    """The errata counted by paper and impact. The anchor of an impact leads to this table."""
    rows = []
    for paper in papers:
        impacts, place = [e.impact for e in errata(paper.results)], f"#errata-{escape(paper.name)}"
        cells = [
            f'<a href="{place}-{impact}">{impacts.count(impact)}</a>' if impact in impacts else None
            for impact in _HEADINGS
        ]
        rows.append([f'<a href="{place}">{markup.escape(paper.label or "")}</a>', *cells])
    slugs = (heading.lower().replace(",", "").replace(" ", "-") for heading in _HEADINGS.values())
    anchors = cards.anchors(*slugs, *(f"errata-{impact}" for impact in _HEADINGS))
    header = ["Paper", *(f'<span class="upright">{name}</span>' for name in _COLUMNS)]
    return f"{anchors}\n\n:::{{div}} scoreboard\n{markup.table(header, rows)}\n:::"


def _paper(paper: Outcome, aliases: Mapping[str, str]) -> Iterator[str]:
    found = errata(paper.results)
    impacts = {erratum.impact for erratum in found}
    spare = (alias for impact, alias in aliases.items() if impact not in impacts)
    yield cards.anchors(f"errata-{paper.name}", *spare)
    yield f"## {markup.escape(paper.label or '')}"
    if paper.summary:
        lines = "".join(f"<li>{cards.prose(line)}</li>" for line in paper.summary)
        yield f'<ul class="paper-summary">{lines}</ul>'
    slips = [erratum for erratum in found if erratum.is_slip]
    reproduced = sum(result.verdict == "reproduced" for result in paper.results)
    touched = counted(sum(len(slip.claims) for slip in slips), "claim")
    yield (
        f'<p class="compared">{cards.citation(paper.citation)}<br>'
        f"Of {counted(len(paper.results), 'claim')}, we reproduce {reproduced}. "
        f"We find {counted(len(slips), 'slip')}, in {touched}. "
        f'<a href="{escape(page(paper))}.html">Read the chapter</a>, or '
        f'<a href="lookup.html?paper={escape(paper.name)}">look up any claim</a>.</p>'
    )
    for impact, heading in _HEADINGS.items():
        if part := [erratum for erratum in found if erratum.impact == impact]:
            entries = "\n".join(_entry(erratum, page(paper)) for erratum in part)
            alias = [aliases[impact]] if impact in aliases else []
            anchors = cards.anchors(f"errata-{paper.name}-{impact}", *alias)
            if impact in ("conclusion", "result"):
                yield f'{anchors}\n<h3 class="impact">{heading}</h3>\n{entries}'
            else:
                apart = ", not counted against the paper" if impact == "copy" else ""
                summary = f"<summary>{heading} ({len(part)}{apart})</summary>"
                yield f'<details class="impact {impact}">{summary}{anchors}\n{entries}</details>'


def _entry(erratum: Erratum, chapter: str) -> str:
    inside = note = ""
    if erratum.followers:
        entries = "".join(_fold(follower, chapter) for follower in erratum.followers)
        inside = f'<div class="followers"><p>What follows from it</p>{entries}</div>'
        note = f" <small>and {counted(len(erratum.followers), 'more claim')}</small>"
    return _fold(erratum.root, chapter, note, inside, erratum.impact == "conclusion")


def _fold(
    result: Result, chapter: str, note: str = "", inside: str = "", is_open: bool = False
) -> str:
    """One line that opens into the whole claim. A caveat is never hidden from its verdict."""
    is_open = is_open or bool(result.conclusion)
    caveat = f'<small class="caveat">{cards.prose(result.caveat)}</small>' if result.caveat else ""
    return (
        f'<details class="erratum" id="{escape(cards.permalink(result))}"{" open" * is_open}>'
        f"<summary>{cards.title(result)}{cards.correction(result)}{note}{caveat}</summary>"
        f"{cards.facts(result)}{cards.links(result, chapter)}{inside}</details>"
    )
