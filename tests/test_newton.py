import numpy as np
import pytest

from predprey.newton import newton


def scalar(g, slope, unit=1.0):
    return lambda u, _: (g(u), slope(u)[..., None], np.full_like(u, unit))


@pytest.mark.parametrize("close", [False, True])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_simple_zero_is_found_in_any_units(unit, close):
    square = scalar(lambda u: u**2 - 2 * unit**2, lambda u: 2 * u, unit)
    end, last = newton(square, np.array([unit]), 10, close=close)
    assert end / unit == pytest.approx(2**0.5, rel=1e-15) and last < 1e-13


def test_each_of_many_starts_ends_as_it_would_alone():
    cubic = scalar(lambda u: u**3 - u, lambda u: 3 * u**2 - 1)
    starts = np.random.default_rng(0).uniform(-9, 9, (40, 1))
    ends = newton(cubic, starts, 60)[0]
    assert set(ends.round(12).ravel()) == {-1, 0, 1}
    assert np.array_equal(ends, [newton(cubic, start, 60)[0] for start in starts])


def test_a_step_out_of_the_domain_is_halved_unless_the_start_should_be_close():
    logarithm = scalar(np.log, np.reciprocal, 100)
    assert newton(logarithm, np.array([30.0]), 60)[0] == pytest.approx(1)
    assert np.isnan(newton(logarithm, np.array([30.0]), 60, close=True)[1])


def test_a_damped_step_is_the_shortest_even_if_an_equation_is_repeated():
    def planes(u, _):
        return np.repeat(u.sum(axis=1, keepdims=True) - 3, 2, 1), np.ones((len(u), 2, 3)), u * 0 + 1

    ends = newton(planes, np.array([[0.0, 0, 0], [2, 1, 3]]), 5, damping=1e-12)[0]
    assert ends == pytest.approx(np.array([[1, 1, 1], [1, 0, 2]]))


def test_with_spare_unknowns_the_step_is_the_shortest_and_a_unit_of_zero_holds_still():
    def plane(u, _):
        return u.sum(keepdims=True) - 3, np.ones((1, 3)), np.array([1.0, 1, 0])

    assert newton(plane, np.array([0, 0, 1.0]), 5)[0] == pytest.approx([1, 1, 1])
