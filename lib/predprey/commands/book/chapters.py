"""An executed notebook, made into a page.

The notebooks hold no MyST, so that they read well in JupyterLab. What the site needs is added
here: figures with captions and alt text, anchors, and buttons to get and run the notebook.
"""

import copy
import json
import re
from html import escape
from typing import Any

import nbformat

from predprey.chapter.files import compendium
from predprey.chapter.output import MIME
from predprey.commands.book.cards import anchors
from predprey.commands.book.folding import folded, payload
from predprey.commands.book.pages import page
from predprey.commands.book.repository import Repository
from predprey.commands.reproduce.outcome import Outcome

_ANCHOR = re.compile(r'<span id="([\w-]+)"></span>')
_LINK_TO_ANCHOR = re.compile(
    r"(?<!\\)\[((?:[^\[\]\\]|\\.|\[[^\[\]]*\])*)\]\((#(?:erratum|claim|figure)-[\w-]+)\)"
)


def for_readers(outcome: Outcome, repository: Repository | None = None) -> nbformat.NotebookNode:
    """A copy of the notebook for Jupyter Book to render."""
    notebook = copy.deepcopy(outcome.notebook)
    notebook.metadata.pop("widgets", None)
    notebook.cells = folded(notebook.cells)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    anchored = {id for output in outputs for id in _ANCHOR.findall(_text(output))}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            kept = [output for output in cell.outputs if "caption" not in payload(output)]
            cell.outputs = [_rendered(output, outcome.name, anchored) for output in kept]
        else:
            cell.source = _linked(cell.source)
    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n\n{_buttons(outcome, repository)}\n{rest}"
    return notebook


def _buttons(outcome: Outcome, repository: Repository | None) -> str:
    """Plain links. The theme's own would lead to the page's path, which is not the notebook's."""
    up = "../" * page(outcome).count("/")
    links = [f'<a href="{up}_sources/{page(outcome)}.ipynb" download>Download this notebook</a>']
    if repository:
        places = repository.links(outcome.source.relative_to(compendium()).as_posix())
        links += [f'<a href="{escape(url)}">{label}</a>' for label, url in places.items()]
    return f'<p class="get-notebook">{" ".join(links)}</p>'


def _text(output: Any) -> str:
    return output.get("data", {}).get("text/markdown", "")


def _rendered(output: Any, chapter: str, anchored: set[str]) -> Any:
    """The output as the page shows it. Each claim in it gets the anchors not yet ``anchored``."""
    about, text = payload(output), _text(output)
    if figure := about.get("figure"):
        name, alt = figure["name"], json.dumps(figure["alt"], ensure_ascii=False)
        text = (
            f"{anchors(f'figure-{name}')}\n\n```{{figure}} /_figures/{chapter}/{name}.png\n"
            f":alt: {alt}\n\n{_ANCHOR.sub('', figure['caption'])}\n```"
        )
        return nbformat.v4.new_output("display_data", {"text/markdown": _linked(text)})
    ids = [
        f"claim-{id}" for r in about.get("results", []) for id in (r["id"], *r.get("formerly", ()))
    ]
    missing = [id for id in dict.fromkeys(ids) if id not in anchored]
    anchored.update(missing)
    if about.get("quiet"):
        text = f"{anchors(*_ANCHOR.findall(text), *missing)}\n\n"
    elif missing:
        text = f"{anchors(*missing)}\n\n{text}"
    if text:
        output.data["text/markdown"] = _linked(text)
    output.get("data", {}).pop(MIME, None)
    return output


def _linked(markdown: str) -> str:
    """Links as the site needs them. Sphinx knows no anchor in HTML, and lessons lie at the top."""
    markdown = re.sub(r"\]\((\.\./)*(lessons/|book/|(?=beyond/))", "](/", markdown)
    return _LINK_TO_ANCHOR.sub(r'<a href="\2">\1</a>', markdown)
