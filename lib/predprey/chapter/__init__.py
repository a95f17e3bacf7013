"""Layer 4: what a notebook needs to read as a chapter of the book.

A name is imported when it is first used, so reading an executed notebook loads no mathematics.
"""

from typing import TYPE_CHECKING

from predprey.lazy import on_first_use

if TYPE_CHECKING:
    from predprey.chapter.checks import ChapterLedger as ChapterLedger
    from predprey.chapter.checks import ledger as ledger
    from predprey.chapter.examples import Example as Example
    from predprey.chapter.exploration import explore as explore
    from predprey.chapter.figures import figure as figure
    from predprey.chapter.figures import figure_list as figure_list
    from predprey.chapter.inputs import model as model
    from predprey.chapter.inputs import paper as paper
    from predprey.chapter.scenario import Scenario as Scenario
    from predprey.chapter.text import equations as equations
    from predprey.chapter.text import say as say
    from predprey.chapter.text import table as table
else:
    __all__, __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "checks": ["ChapterLedger", "ledger"],
            "examples": ["Example"],
            "exploration": ["explore"],
            "figures": ["figure", "figure_list"],
            "inputs": ["model", "paper"],
            "scenario": ["Scenario"],
            "text": ["equations", "say", "table"],
        },
    )
