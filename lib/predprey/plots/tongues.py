"""Where to write the period of each tongue of a chart."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

#: Of the box round a number, its own tongue must fill this share, and this share of all tongues.
_OF_THE_BOX, _OF_THE_TONGUES = 0.4, 0.85


def place_numbers(period: NDArray[np.int64], size: float) -> Iterator[tuple[int, int, int]]:
    """Each period that has room for its number, with the row and column of the number's centre.

    ``period`` has one entry for each point (1/72 inch) of the picture, and is positive on the
    tongues. ``size`` is the font's size in points. A number is centred on its own tongue, covers
    little of any other, and keeps two digits clear of the next. Larger tongues choose first.
    """
    from scipy.ndimage import distance_transform_edt, uniform_filter

    counts = np.bincount(period[period > 0])
    rows, columns = np.ogrid[: period.shape[0], : period.shape[1]]
    digit, height = 0.65 * size, 0.8 * size
    placed: list[tuple[int, int, float]] = []
    for p in np.argsort(-counts, kind="stable"):
        if counts[p] < digit * height:
            return
        cells, width = period == p, digit * len(str(p))
        box = round(height), round(width)
        own, periodic = (uniform_filter(1.0 * mask, box) for mask in (cells, period > 0))
        fits = cells & (own > _OF_THE_BOX) & (own > _OF_THE_TONGUES * periodic)
        fits &= (height < rows) & (rows < period.shape[0] - height)
        fits &= (width / 2 + 2 < columns) & (columns < period.shape[1] - width / 2 - 2)
        for row, column, other in placed:
            beside = abs(columns - column) > (width + other) / 2 + 2 * digit
            fits &= beside | (abs(rows - row) > 1.3 * size)
        if fits.any():
            depth = distance_transform_edt(np.pad(cells, 1))[1:-1, 1:-1]
            row, column = divmod(int(np.argmax(fits * depth)), period.shape[1])
            placed.append((row, column, width))
            yield int(p), row, column
