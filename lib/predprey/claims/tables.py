"""Results as Markdown: tallies, tables and one entry for each discrepancy."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from predprey import markup
from predprey.claims.claim import KINDS, NOT_APPLICABLE, VERDICTS, Claim
from predprey.claims.result import Result
from predprey.english import counted

#: The impacts that correct no result, and how a count of them is worded.
SLIGHT = {
    "open": ("claim", " that the paper leaves undecided"),
    "copy": ("place", " where our copy may be at fault"),
    "misprint": ("misprint", ""),
}
_MOST_LINKS = 4
_IMPACT_WORDS = {
    "conclusion": "This changes a conclusion.",
    "result": "The conclusion survives.",
    "open": "Undecided.",
    "misprint": "No conclusion rests on it.",
    "copy": "Our copy may be at fault, not the paper.",
}


def tally(verdicts: Iterable[str]) -> str:
    """Verdicts counted in words.

    >>> tally(["reproduced", "differs", "reproduced"])
    '3 claims: 2 reproduced, 1 differs'
    """
    counts = Counter(verdicts)
    order = dict.fromkeys([*VERDICTS, *counts])
    words = {"differs": "differ"} if counts["differs"] > 1 else {}
    parts = ", ".join(f"{counts[v]} {words.get(v, v)}" for v in order if counts[v])
    return f"{counted(counts.total(), 'claim')}: {parts}" if counts else "no claims"


def badge(verdict: str) -> str:
    """A verdict, which the book's style sheet colours."""
    return f'<strong class="verdict {verdict.replace(" ", "-")}">{verdict}</strong>'


def anchors(results: Iterable[Result]) -> str:
    """The empty targets to which links to these claims' derivations lead."""
    return "".join(f'<span id="claim-{id}"></span>' for r in results for id in (r.id, *r.formerly))


def entry(result: Result, chapter: str = "", *, place: str = "claim") -> str:
    """One claim in full. It links to its derivation in the page ``chapter``, or else anchors it.

    With another ``place``, it is anchored under that prefix and links to its derivation above.
    """
    elsewhere = bool(chapter) or place != "claim"
    link = f' <a class="derivation" href="{chapter}#claim-{result.id}">derivation</a>' * elsewhere
    target = "" if chapter else f'<span id="{place}-{result.id}"></span>'
    second = {"underspecified": "Readings", "reproduced": "Computed"}.get(result.verdict, "Correct")
    lines = [
        f"{target}{badge(result.verdict)} {_title(result)}{link}",
        f"*Printed:* {result.printed_markdown}",
        f"*{second}:* {result.computed_markdown}",
    ]
    if result.problem:
        lines.append(f"**Not as expected:** {markup.escape(result.problem)}")
    else:
        impact = "" if result.cause or not result.impact else f"**{_IMPACT_WORDS[result.impact]}**"
        texts = (result.note, result.conclusion, result.consequence, result.caveat)
        note, *rest = map(markup.prose, texts)
        lines.append(" ".join(filter(None, [note, impact, *rest])))
    if not chapter and (remarks := f"{result.evidence} {result.why_sampled}".strip()):
        lines.append(f"<small>{markup.prose(remarks)}</small>")
    return "\n>\n".join(f"> {line}" for line in lines if line)


def section_line(results: Sequence[Result], claims: Mapping[str, Claim]) -> str:
    """One line on a section's claims, with a link to each slip or open point among them."""
    wrong = [r for r in results if _is_erratum(r)]
    first_at: dict[str, str] = {}
    for result in wrong:
        if result.impact != "copy":
            first_at.setdefault(claims[result.cause or result.id].where, result.id)
    links = [f'<a href="#erratum-{id}">{markup.prose(where)}</a>' for where, id in first_at.items()]
    more = ['<a href="#the-claims">the rest</a>'] * (len(links) > _MOST_LINKS)
    seen = ", ".join(links[:_MOST_LINKS] + more) or '<a href="#the-claims">the list</a>'
    text = tally(r.verdict for r in results)
    if copies := sum(r.impact == "copy" for r in wrong):
        text += f". Our copy of the text may be at fault in {counted(copies, 'claim')}"
    return f'<div class="compared">\n\n**Against the print.** {text}. See {seen}.\n\n</div>'


def errata(results: Sequence[Result]) -> str:
    """Each slip in full, gravest first, above the claims that follow from it."""
    wrong = [r for r in results if _is_erratum(r)]
    ids = {r.id for r in wrong}
    blocks: dict[str, list[str]] = {impact: [] for impact in ("", *_IMPACT_WORDS)}
    for root in (r for r in wrong if r.cause not in ids):
        parts = [entry(root, place="erratum")]
        if followers := [entry(r, place="erratum") for r in wrong if r.cause == root.id]:
            title = f"{counted(len(followers), 'claim')} that follow{'s' * (len(followers) == 1)}"
            parts.append(markup.folded(f"{title} from this", "\n\n".join(followers)))
        blocks["" if root.problem else root.impact].append("\n\n".join(parts))
    for impact in ("misprint", "copy"):
        if found := blocks.pop(impact):
            blocks[impact] = [markup.folded(_slight(len(found), impact), "\n\n".join(found))]
    return "\n\n".join(block for each in blocks.values() for block in each)


def _is_erratum(result: Result) -> bool:
    return bool(result.problem) or result.verdict not in ("reproduced", NOT_APPLICABLE)


def checked(results: Sequence[Result]) -> str:
    """The claims of one step. Those that correct a result stand in full; the rest are folded."""
    good = [r for r in results if r.verdict == "reproduced" and not r.problem]
    others = [r for r in results if r not in good]
    slight = [r for r in others if r.impact in SLIGHT and not r.problem]
    blocks = []
    if good:
        rows = [(_title(r), r.printed_markdown, _details(r)) for r in good]
        table = markup.table(["Claim", "Printed", "Computed"], rows)
        blocks.append(markup.folded(f"{badge('reproduced')} {counted(len(good), 'claim')}", table))
    if slight:
        badges = " ".join(map(badge, dict.fromkeys(r.verdict for r in slight)))
        impacts = Counter(r.impact for r in slight)
        words = ", ".join(_slight(n, impact) for impact, n in impacts.items())
        blocks.append(markup.folded(f"{badges} {words}", "\n\n".join(map(entry, slight))))
    return "\n\n".join(blocks + [entry(r) for r in others if r not in slight])


def overview(results: Sequence[Result], details: str = "") -> str:
    """Verdicts counted by kind of claim, the ``details``, and every claim in a folded table."""
    counts = Counter((result.kind, result.verdict) for result in results)
    verdicts = dict.fromkeys([*VERDICTS, *(result.verdict for result in results)])
    by_kind = [[f"{kind}s", *(counts[kind, verdict] for verdict in verdicts)] for kind in KINDS]
    rows = [
        (
            markup.prose(r.where),
            markup.prose(r.about) + _small(r.caveat),
            *(
                (r.printed_markdown, r.computed_markdown)
                if r.kind in ("number", "observation")
                else (f"*{r.kind}*", r.basis and f"*{r.basis}*")
            ),
            badge(r.verdict),
        )
        for r in results
    ]
    every = markup.table(["Where", "Claim", "Printed", "Computed", "Verdict"], rows)
    summary = markup.table(["Kind", *map(badge, verdicts)], by_kind)
    listing = markup.folded(f"All {len(results)} claims", every)
    return "\n\n".join(filter(None, [summary, details, listing]))


def _title(result: Result) -> str:
    return f"**{markup.prose(result.where)}:** {markup.prose(result.about)}"


def _details(result: Result) -> str:
    computed = "the same" if result.kind == "formula" else result.computed_markdown
    return computed + _small(f"{result.evidence} {result.note}")


def _small(remarks: str) -> str:
    return f"<br><small>{markup.prose(remarks)}</small>" if remarks.strip() else ""


def _slight(count: int, impact: str) -> str:
    noun, rest = SLIGHT[impact]
    return counted(count, noun) + rest
