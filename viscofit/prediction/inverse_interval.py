"""Give the 95% interval of a state that was found from a viscosity.

It holds the states around that one whose confidence band includes the viscosity. For a straight line this is Fieller's
interval. Unlike a half-width divided by the slope, it stays true where the curve bends or its band widens.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from viscofit.constants import Array

# An end is sought at these shares of the way from the state to the limit of the search.
_SHARES_OF_THE_WAY = np.geomspace(1e-9, 1, 80)
# Relative. It is far finer than any band is known.
_END_TOLERANCE = 1e-10

# Gives, at some values of the variable, how far inside the band the viscosity lies, in ln η. It is negative outside
# the band, and NaN where the curve or its band is undefined.
Margin = Callable[[Any], Array]


def interval_end(margin: Margin, root: float, limit: float, is_natural_limit: bool) -> float | None:
    """Return the nearest state between `root` and `limit` at which the viscosity leaves the band.

    Args:
        margin: How far inside the band the viscosity lies.
        root: The state at which the curve gives the viscosity.
        limit: Where the search ends.
        is_natural_limit: Whether no state lies beyond the limit, as for a fraction of 0 or 1.

    Returns:
        The state, or None if the band sets no bound on this side.
    """
    from scipy.optimize import brentq

    path = root + (limit - root) * _SHARES_OF_THE_WAY
    margins = margin(path)
    # Written with `~`, so that NaN counts as outside too.
    outside = np.flatnonzero(~(margins > 0))
    if len(outside) == 0:
        if is_natural_limit:
            return limit
        return None
    first = int(outside[0])
    if np.isnan(margins[first]):
        return None
    # The curve itself may lie on the edge of its band.
    if first == 0:
        return root
    end: float = brentq(lambda state: margin(state)[0], path[first - 1], path[first], rtol=_END_TOLERANCE)
    return end
