"""Sliders for JupyterLab, which redraw with the library itself."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets
import numpy as np

from predprey import analysis, plots, simulation
from predprey.chapter.scenario import Scenario, slider_step
from predprey.model import Model
from predprey.plots.rendering import png


class Sliders:
    """A phase portrait, a time series and an orbit diagram that follow the sliders in ``box``.

    The picture is an image widget rather than a captured output, which can stall papermill.
    """

    def __init__(
        self,
        scenarios: Mapping[str, Scenario],
        ranges: Mapping[str, tuple[float, float]],
        meanings: Mapping[str, str] | None = None,
    ) -> None:
        self.scenarios = scenarios
        self.preset = widgets.Dropdown(options=list(scenarios), description="scenario")
        self.sliders = {name: _slider(name, lo, hi) for name, (lo, hi) in ranges.items()}
        self.control = widgets.Checkbox(description="hybrid control")
        self.weight = _slider("weight", 0.01, 1.0)
        self.weight.value = 0.7
        self.status = widgets.Label()
        self.picture = widgets.Image(format="png", layout={"max_width": "min(100%, 52em)"})
        self._load_preset()
        inputs = [*self.sliders.values(), self.control, self.weight]
        for widget in inputs:
            widget.observe(self._on_input, "value")
        self.preset.observe(self._on_preset, "value")
        explained = [_explained(s, (meanings or {}).get(n, "")) for n, s in self.sliders.items()]
        weight = _explained(self.weight, "the share of each step that is taken")
        controls = widgets.Box(
            [self.preset, *explained, self.control, weight], layout={"flex_flow": "row wrap"}
        )
        self.box = widgets.VBox([controls, self.status, self.picture])

    @property
    def model(self) -> Model:
        """The model that the sliders describe."""
        values = {name: slider.value for name, slider in self.sliders.items()}
        model = self.scenarios[self.preset.value].model.with_parameters(**values)
        return analysis.hybrid_control(model, self.weight.value) if self.control.value else model

    def draw(self) -> None:
        """Redraw the picture, and name the attractor."""
        scenario, model = self.scenarios[self.preset.value], self.model
        values = np.linspace(scenario.lo, scenario.hi, 384)
        diagram = simulation.orbit_diagram(
            model, scenario.parameter, values, transient=1000, keep=100
        )
        orbit = simulation.orbit(model, 3000)
        fig, (phase, series, sweep) = plots.panels(1, 3)
        plots.plot_phase(orbit, ax=phase)
        plots.plot_series(simulation.orbit(model, 120), ax=series)
        plots.plot_orbit_diagram(diagram, ax=sweep)
        plots.mark(sweep, model.parameters[scenario.parameter])
        self.picture.value = png(fig)
        self.status.value = f"Long-run behaviour: {simulation.attractor(model).label}"

    def _load_preset(self) -> None:
        self._loading = True
        for name, slider in self.sliders.items():
            slider.value = self.scenarios[self.preset.value].model.parameters[name]
        self._loading = False

    def _on_preset(self, _: Any) -> None:
        self._load_preset()
        self.draw()

    def _on_input(self, _: Any) -> None:
        if not self._loading:
            self.draw()


def _explained(slider: widgets.FloatSlider, meaning: str) -> widgets.Widget:
    """The slider under its meaning, for which its own description has no room."""
    if not meaning:
        return slider
    return widgets.VBox([widgets.Label(meaning, layout={"margin": "6px 0 -6px 76px"}), slider])


def _slider(name: str, lo: float, hi: float) -> widgets.FloatSlider:
    return widgets.FloatSlider(
        lo,
        min=lo,
        max=hi,
        step=slider_step(lo, hi),
        description=name,
        readout_format=".4g",
        continuous_update=False,
    )
