"""Small operations on arrays that every fit repeats many times."""

from viscofit.constants import Array


def extremes(values: Array) -> tuple[float, float]:
    """Return the lowest and the highest of at least one value. Both are NaN if any value is.

    On the few rows of a usual series, this is quicker than `min` and `max`.

    >>> import numpy as np
    >>> extremes(np.array([2.0, 3.0, 1.0]))
    (1.0, 3.0)
    """
    lowest = values.item(values.argmin())
    highest = values.item(values.argmax())
    return float(lowest), float(highest)


def scaled_to_unit_range(values: Array) -> Array:
    """Return values that are not all the same, moved and stretched to run from −1 to 1.

    >>> import numpy as np
    >>> scaled_to_unit_range(np.array([10.0, 40.0, 50.0])).tolist()
    [-1.0, 0.5, 1.0]
    """
    lowest, highest = extremes(values)
    return (values - (lowest + highest) / 2) / ((highest - lowest) / 2)
