"""The frame of a figure. Each has one panel, to be legible on a phone or in a column."""

from typing import Any

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from predprey import plots
from predprey.commands.analyze.document import Figure
from predprey.commands.analyze.letters import spelling
from predprey.model import Model
from predprey.plots.rendering import pdf, png

#: In inches, the widest figure that shares a line with another.
_WIDE = 6
_DPI = 200


def panel(width: float = 4.4, height: float = 3.2, **options: Any) -> Any:
    """The axes of a new figure."""
    return plots.panels(figsize=(width, height), subplot_kw=options)[1][0]


def finish(model: Model, ax: Any, stem: str, caption: str) -> Figure:
    """The figure as a block. A name that the font cannot show is spelled as it is in the paper."""
    font, spell = get_font(findfont(FontProperties())), spelling(model)
    lacking = {ord(sign) for sign in "".join(model.symbols) if not font.get_char_index(ord(sign))}
    for text in ax.figure.findobj(Text) if lacking else ():
        text.set_text(text.get_text().translate({code: spell(chr(code)) for code in lacking}))
    wide = ax.figure.get_figwidth() > _WIDE
    return Figure(stem, caption, png(ax.figure, _DPI), pdf(ax.figure), wide)
