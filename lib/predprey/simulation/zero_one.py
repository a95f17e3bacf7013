"""The 0-1 test for chaos."""

import numpy as np
from numpy.typing import ArrayLike

from predprey.errors import InputError
from predprey.model.numeric import Array
from predprey.simulation._checks import reals, whole
from predprey.simulation.tolerances import VANISHED

#: The series is this many times as long as the longest lag, so that each mean has many terms.
_LENGTH_PER_LAG = 10
#: The fewest steps, which leave ten lags to correlate.
_SHORTEST = 100
#: The range of c. It keeps clear of 0, where the walk of any series resonates, and of π.
_FREQUENCY_RANGE = (np.pi / 5, 4 * np.pi / 5)


def zero_one_test(series: ArrayLike, seed: int = 0, frequencies: int = 100) -> float:
    """K, near 0 for a regular series φ and near 1 for a chaotic one.

    For a frequency c, the walk z(n) = Σ φ(j) exp(ijc) stays bounded if φ is regular and diffuses
    if it is chaotic. K is the correlation with n of the modified mean-square displacement ::

        D(n) = mean over j of |z(j + n) - z(j)|²  -  mean(φ)² (1 - cos nc) / (1 - cos c)

    for n up to a tenth of the series, and the median is taken over seeded random frequencies in
    (π/5, 4π/5). The last term of D is what the mean of φ adds, and is removed here by centring φ.
    The displacements come from one FFT for each frequency.

    Weak or banded chaos, and a series that changes little from step to step, give values well
    below 1. Noise cannot be told from chaos.

    Parameters
    ----------
    series : array_like
        Some thousands of steps of one variable, without their transient. At least 100 are needed.
    seed : int
        The seed of the frequencies.
    frequencies : int
        How many to draw.

    Returns
    -------
    float
        K. It is 0 for a series that is constant up to rounding, and NaN for an escaped orbit.

    References
    ----------
    Gottwald and Melbourne, "On the implementation of the 0-1 test for chaos", arXiv:0906.1418.
    ChaosTools.jl has the same correlation method as ``testchaos01``.

    Examples
    --------
    >>> abs(zero_one_test(np.sin(np.arange(2000)))) < 0.05
    True
    """
    values = reals("the series", series)
    if values.ndim != 1 or len(values) < _SHORTEST:
        raise InputError(
            f"the 0-1 test needs at least {_SHORTEST} steps of one variable; "
            f"got shape {values.shape}"
        )
    generator = np.random.default_rng(whole("seed", seed, most=2**64))
    count = whole("frequencies", frequencies, least=1, most=10**6)
    if not np.isfinite(values).all():
        return np.nan
    values = values / (np.abs(values).max() or 1)
    if np.ptp(values) <= VANISHED:
        return 0.0
    values -= values.mean()
    angles = generator.uniform(*_FREQUENCY_RANGE, count)
    lags = np.arange(1, len(values) // _LENGTH_PER_LAG + 1)
    growth = [np.corrcoef(lags, displacement(values, c, lags))[0, 1] for c in angles]
    return float(np.median(growth))


def displacement(values: Array, c: float, lags: ArrayLike) -> Array:
    """The mean of |z(j + n)|² + |z(j)|² − 2 Re z(j + n) conj(z(j)) over j, at each lag n."""
    N, n = len(values), np.asarray(lags)
    z = np.cumsum(values * np.exp(1j * c * np.arange(N)))
    spectrum = np.fft.fft(z, 1 << int(N + n.max()).bit_length())  # padded, so that no lag wraps
    products = np.fft.ifft(np.abs(spectrum) ** 2).real[n]
    squares = np.concatenate([[0], np.cumsum(np.abs(z) ** 2)])
    return (squares[N - n] + squares[N] - squares[n] - 2 * products) / (N - n)
