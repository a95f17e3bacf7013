from dataclasses import replace

import numpy as np
import pytest

from predprey.analysis._continuation.curve import Curve, End
from predprey.analysis._continuation.zeros import scan


def plane(g, gradient, lo=-2, hi=2):
    def equations(u):
        return np.array([g(*u)]), np.array([gradient(*u)])

    return Curve(equations, np.ones_like, np.ones(1), np.array([[lo, hi]]))


CIRCLE = plane(lambda x, p: x * x + p * p - 1, lambda x, p: [2 * x, 2 * p])
ARC = replace(CIRCLE, bounds=np.array([[-0.6, 0.8]]))
EAST = np.array([1.0, 0.0])


def test_a_closed_curve_is_followed_once():
    points = CIRCLE.follow(EAST).points
    assert np.hypot(*points.T) == pytest.approx(1, abs=1e-14)
    assert np.unwrap(np.arctan2(points[:, 1], points[:, 0]))[-1] == pytest.approx(2 * np.pi)


def test_a_curve_ends_exactly_on_its_bounds():
    arc = ARC.follow(EAST)
    assert arc.ends == (End.BOUND, End.BOUND)
    assert arc.points[[0, -1]] == pytest.approx(np.array([[0.8, -0.6], [0.6, 0.8]]), abs=1e-14)
    assert arc.passes(np.array([0.96, 0.28]))
    assert not arc.passes(np.array([0.9601, 0.28]))
    assert not arc.passes(-EAST)


@pytest.mark.parametrize(("gap", "end"), [(0, [1, 1]), (1e-8, [1, -1])])
def test_it_goes_through_a_crossing_but_does_not_leap_a_gap(gap, end):
    curve = plane(lambda x, p: p * p - x * x - gap, lambda x, p: [-2 * x, 2 * p], -1, 1)
    points = curve.follow(np.array([-0.5, -np.sqrt(0.25 + gap)])).points
    assert points[-1] == pytest.approx(end, abs=1e-7)


def test_no_curve_starts_at_a_singular_point():
    assert plane(lambda x, p: x * p, lambda x, p: [p, x]).follow(np.zeros(2)) is None


def test_scan_tells_close_zeros_from_a_touch_and_a_near_miss():
    def tests(u):
        bowl = (u[1] - 0.3) ** 2
        return np.array([bowl - 1e-10, bowl, bowl + 1e-10, 0, u[1] - 0.8]), np.full(5, 1e-12)

    found = scan(ARC.follow(EAST), tests)
    assert [(z.test, z.touches) for z in found.zeros] == [(0, 0), (0, 0), (1, 1), (4, 0)]
    places = [z.sample.u[1] for z in found.zeros]
    assert places == pytest.approx([0.29999, 0.30001, 0.3, 0.8], abs=1e-10)
    assert found.flat == {3}


def test_a_curve_ends_on_the_first_of_several_bounds():
    def line(u):
        return np.array([u[0] - u[1], u[1] - u[2]]), np.array([[1.0, -1, 0], [0, 1, -1]])

    bounds = np.array([[-0.5, 0.701], [-0.501, 0.7]])
    curve = Curve(line, np.ones_like, np.ones(1), bounds).follow(np.zeros(3))
    assert (curve.points[0, 1], curve.points[-1, 2]) == (-0.5, 0.7)
    assert curve.ends == (End.BOUND, End.BOUND) and not curve.stops


def test_an_asymptote_is_an_end_but_the_edge_of_a_domain_is_a_stop():
    hyperbola = plane(lambda x, p: x * p - 1, lambda x, p: [p, x])
    curve = replace(hyperbola, scale=lambda u: 1 + np.abs(u)).follow(np.ones(2))
    assert curve.ends == (End.INFINITY, End.BOUND) and not curve.stops
    edge = plane(lambda x, p: x**1.5 - p + x, lambda x, p: [1.5 * x**0.5 + 1, -1])
    (stop,) = edge.follow(np.array([0.25, 0.375])).stops
    assert stop == pytest.approx([0, 0], abs=1e-6)


def test_zeros_made_by_rounding_do_not_stand_out(monkeypatch):
    monkeypatch.setattr("predprey.analysis._continuation.samples._MOST_SAMPLES", 30)

    def tests(u):
        rounding = 1e-9 * np.sin(1e13 * u[1])
        return np.array([rounding, u[1] - 0.3 + rounding]), np.full(2, 1e-12)

    arc = replace(CIRCLE, bounds=np.array([[0.29, 0.31]])).follow(np.array([0.91**0.5, 0.3]))
    assert {z.test for z in scan(arc, tests).zeros} == {0, 1}
    assert {z.test for z in scan(arc, tests, only_clear=True).zeros} == {1}
