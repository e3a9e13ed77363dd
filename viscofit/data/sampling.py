"""Choose a few rows that stand for a whole series."""

import numpy as np
from numpy.typing import NDArray

from viscofit.constants import Array
from viscofit.data.series import evenly_spread

# A sample of this many rows places each quantile of a longer record to within a percent.
_MOST_ROWS_SORTED = 50_000


def rising_rows(values: Array) -> NDArray[np.intp]:
    """Return the rows in rising order of value.

    A very long record is slow to sort, so it gives only a sample of its rows, with the lowest and the highest.

    >>> rising_rows(np.array([5.0, 1.0, 4.0])).tolist()
    [1, 2, 0]
    """
    if len(values) <= _MOST_ROWS_SORTED:
        return values.argsort(kind="stable")
    # At random, because an even step could fall in with a cycle of set points and miss most of them.
    sample = np.random.default_rng(0).integers(len(values), size=_MOST_ROWS_SORTED)
    is_sampled = np.zeros(len(values), dtype=bool)
    is_sampled[sample] = True
    is_sampled[[values.argmin(), values.argmax()]] = True
    rows = np.flatnonzero(is_sampled)
    return rows[values[rows].argsort(kind="stable")]


def rows_across_range(values: Array, most: int) -> NDArray[np.intp]:
    """Return at most `most` rows in rising order of value, evenly spaced in rank from the lowest to the highest.

    >>> rows_across_range(np.array([5.0, 1.0, 4.0, 2.0, 3.0]), 3).tolist()
    [1, 4, 0]
    """
    rows = rising_rows(values)
    if len(rows) <= most:
        return rows
    return rows[evenly_spread(len(rows), most)]
