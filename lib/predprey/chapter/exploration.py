"""A chapter's "Explore" section."""

from collections.abc import Mapping

from IPython.display import display

from predprey.chapter.explorer import explorer_frame, explorer_page
from predprey.chapter.output import emit
from predprey.chapter.scenario import Scenario, check_scenarios, respelled, stretched
from predprey.errors import InputError, suggest


def explore(
    scenarios: Mapping[str, Scenario],
    ranges: Mapping[str, tuple[float, float]],
    *,
    batch: bool = False,
    meanings: Mapping[str, str] | None = None,
    stretch: bool = False,
) -> None:
    """Show sliders for some parameters, with a paper's scenarios as presets.

    There are two sets. The explorer computes in the browser, so it also works in the static
    book. The ipywidgets below it compute with the library.

    Parameters
    ----------
    scenarios : mapping of str to Scenario
        The presets by title. They must share one map.
    ranges : mapping
        The parameters that get a slider, each with its least and greatest value.
    batch : bool
        Whether to leave out the ipywidgets, as a run without a reader should.
    meanings : mapping, optional
        What each slider's parameter is, in a few plain words.
    stretch : bool
        Whether to widen a range to reach a scenario's value. Otherwise such a value is an error.
    """
    ranges, meanings = respelled(scenarios, ranges), respelled(scenarios, meanings or {})
    if stretch:
        ranges = stretched(scenarios, ranges)
    check_scenarios(scenarios, ranges)
    for name in meanings.keys() - ranges.keys():
        raise InputError(f"there is no slider {name!r} to explain; {suggest(name, list(ranges))}")
    emit({"text/html": explorer_frame(explorer_page(scenarios, ranges, meanings))})
    if not batch:
        from predprey.chapter.widgets import Sliders  # A batch is spared the import of ipywidgets.

        sliders = Sliders(scenarios, ranges, meanings)
        sliders.draw()
        display(sliders.box)
