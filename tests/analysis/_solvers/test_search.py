import numpy as np
import pytest

from predprey.analysis._solvers.search import isolated
from predprey.analysis._solvers.system import System


@pytest.mark.parametrize(("crowding", "alone"), [(0, False), (1, True)])
@pytest.mark.parametrize("rounding", [0, 2e-16, -4e-15])
def test_a_continuum_is_seen_however_its_point_is_rounded(make, rounding, crowding, alone):
    """At x = 1 the equation of y has no slope. Without crowding, every y is then fixed."""
    system = System(make("x*exp(1 - x)", f"y*exp(1 - x - {crowding}*y)"))
    assert isolated(system, system.whole, np.array([1 + rounding, 0, 0])) == alone
