"""Choose a few rows that stand for a whole series."""

import numpy as np
from numpy.typing import NDArray

from viscofit.constants import Array
from viscofit.data.series import evenly_spread

# A sample of this many rows places each quantile of a longer record to within a percent.
_MOST_ROWS_RANKED = 50_000


def rows_across_range(values: Array, most: int) -> NDArray[np.intp]:
    """Return at most `most` rows in rising order of value, evenly spaced in rank from the lowest to the highest.

    In a very long record the ranks are those within a sample, because sorting every row is slow.

    >>> rows_across_range(np.array([5.0, 1.0, 4.0, 2.0, 3.0]), 3).tolist()
    [1, 4, 0]
    """
    if len(values) > _MOST_ROWS_RANKED:
        is_sampled = np.zeros(len(values), dtype=bool)
        is_sampled[np.linspace(0, len(values) - 1, _MOST_ROWS_RANKED).astype(np.intp)] = True
        is_sampled[[values.argmin(), values.argmax()]] = True
        sample = np.flatnonzero(is_sampled)
        rows = sample[values[sample].argsort(kind="stable")]
    else:
        rows = values.argsort(kind="stable")
    if len(rows) <= most:
        return rows
    return rows[evenly_spread(len(rows), most)]
