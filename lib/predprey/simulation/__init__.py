"""Layer 2: what follows from iterating a map."""

from predprey.simulation.attractors import Attractor, attractor, outcome
from predprey.simulation.basins_of_attraction import Basins, basins
from predprey.simulation.caputo import caputo_diagram, caputo_orbit
from predprey.simulation.charts import Chart, chart
from predprey.simulation.control_metrics import ControlMetrics, measure_control, parameter_tolerance
from predprey.simulation.exponents import (
    LyapunovSpectrum,
    LyapunovSweep,
    lyapunov_spectrum,
    lyapunov_sweep,
)
from predprey.simulation.orbit_diagrams import OrbitDiagram, orbit_diagram
from predprey.simulation.periods import detect_period
from predprey.simulation.regimes import attractors_along
from predprey.simulation.trajectories import Orbit, Orbits, orbit, orbits
from predprey.simulation.zero_one import zero_one_test

__all__ = [
    "Attractor",
    "Basins",
    "Chart",
    "ControlMetrics",
    "LyapunovSpectrum",
    "LyapunovSweep",
    "Orbit",
    "OrbitDiagram",
    "Orbits",
    "attractor",
    "attractors_along",
    "basins",
    "caputo_diagram",
    "caputo_orbit",
    "chart",
    "detect_period",
    "lyapunov_spectrum",
    "lyapunov_sweep",
    "measure_control",
    "orbit",
    "orbit_diagram",
    "orbits",
    "outcome",
    "parameter_tolerance",
    "zero_one_test",
]
