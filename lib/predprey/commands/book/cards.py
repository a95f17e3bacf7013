"""One claim as HTML, for the errata and the look-up page. A claims file's text stays text."""

from functools import cache
from html import escape
from typing import Any

from predprey import markup
from predprey.claims import Result, tables

OUR_COPY = '<strong class="verdict copy">our copy</strong>'
_BASES = {
    "proof": "A proof.",
    "counterexample": "A counterexample.",
    "sample": "Random cases only.",
}
_IMPACTS = {
    "conclusion": "This changes a conclusion.",
    "result": "The paper’s conclusions survive.",
    "open": "The paper leaves this undecided.",
    "misprint": "No conclusion rests on it.",
    "copy": "Our copy of the text may be at fault, not the paper.",
}


@cache
def _parser() -> Any:
    # These come with the 'book' extra, whose absence `check_ready` must be able to report.
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt("commonmark").use(dollarmath_plugin)
    parser.add_render_rule(
        "math_inline",
        lambda _, tokens, i, *__: f'<span class="math">\\({escape(tokens[i].content)}\\)</span>',
    )
    return parser


def _html(markdown: str) -> str:
    """On one line, since a blank line would end a block of HTML in a Markdown page."""
    return " ".join(_parser().renderInline(markdown).split())


def prose(text: str) -> str:
    """HTML for plain text in which only ``$...$`` is special."""
    return _html(markup.prose(text))


def citation(text: str) -> str:
    """HTML for a paper's reference, with its DOI a link."""
    return _html(markup.citation(text))


def anchors(*ids: str) -> str:
    """A block of anchors, which unlike a paragraph takes no room."""
    spans = "".join(f'<span id="{escape(id)}"></span>' for id in ids)
    return f'<div class="anchors">{spans}</div>'


def permalink(result: Result) -> str:
    """The claim's fragment on the look-up page."""
    return f"{result.paper}-{result.id}"


def title(result: Result) -> str:
    """The verdict, the place in the paper, and what the claim is about."""
    badges = tables.badge(result.verdict) + (f" {OUR_COPY}" if result.impact == "copy" else "")
    return f"{badges} <b>{prose(result.where)}:</b> {prose(result.about)}"


def correction(result: Result) -> str:
    """A wrong number and the right one in a few words, or nothing for any other claim."""
    if result.kind != "number" or result.verdict not in ("traced", "differs"):
        return ""
    printed, computed = _html(result.printed_markdown), _html(result.computed_markdown)
    return f' <span class="correction">{printed} should be {computed}</span>'


def facts(result: Result, cause: Result | None = None) -> str:
    """What is printed, what is right and why, as a definition list."""
    second = {"underspecified": "Readings", "reproduced": "Computed"}.get(result.verdict, "Correct")
    is_same = result.kind == "formula" and result.verdict == "reproduced"
    follows = ""
    if cause:
        address = escape(f"lookup.html#{permalink(cause)}")
        follows = f'<a href="{address}">{prose(cause.where)}: {prose(cause.about)}</a>'
    basis = f"{_BASES.get(result.basis or '', '')} {prose(result.why_sampled)}"
    impact = _IMPACTS.get(result.impact, "") if result.verdict != "reproduced" else ""
    rows = {
        "Printed": _html(result.printed_markdown),
        second: "the same" if is_same else _html(result.computed_markdown),
        "Caveat": prose(result.caveat),
        "Follows from": follows,
        "Basis": basis,
        "Evidence": prose(result.evidence),
        "Note": prose(result.note),
        "Effect": f"{impact} {prose(result.consequence)}",
        "Conclusion": prose(result.conclusion),
    }
    items = (
        f"<dt>{name}</dt><dd>{text.strip()}</dd>" for name, text in rows.items() if text.strip()
    )
    return f'<dl class="facts">{"".join(items)}</dl>'


def links(result: Result, chapter: str) -> str:
    """Links to the claim's derivation in the page ``chapter``, and to the claim itself."""
    derivation = escape(f"{chapter}.html#claim-{result.id}")
    permanent = escape(f"lookup.html#{permalink(result)}")
    return (
        f'<p class="claim-links"><a class="derivation" href="{derivation}">Derivation</a> '
        f'<a class="permalink" href="{permanent}">Permanent link</a></p>'
    )
