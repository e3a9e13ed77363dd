"""Measure how far a prediction lies beyond the data, and widen its interval for that.

No formula is exactly right, so its own error estimate fails outside the data. Let d be the change in ln η from the
nearest state within the data. Real liquids show an error that grows with d, by a factor that
scripts/learn_extrapolation.py finds for each model.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viscofit import bundled
from viscofit.constants import Array
from viscofit.quantities import nominal_to_dynamic
from viscofit.results.curve import log_values
from viscofit.results.result import Result

# Roughly VFT's factor. It is the least factor where there is no calibration; the interval is then a lower limit.
_UNCALIBRATED_FACTOR = 0.3
# In Pa·s. Thin and viscous liquids are calibrated separately, and this divides them.
VISCOUS = 0.01
# The span of the calibration data, in Pa·s, K and Pa.
_LOWEST_VISCOSITY = 2e-4
_HIGHEST_VISCOSITY = 100.0
_LOWEST_TEMPERATURE = 120.0
_HIGHEST_TEMPERATURE = 650.0
_HIGHEST_PRESSURE = 100e6
# In ln η. A model's own bands already allow for a short step, so the distance is squared up to this length.
_LONG_STEP = 1.5
# A curve that flattens or turns back changes little, and is no more certain for it. So each width of the data's range
# that a state lies outside counts as at least this share of the data's span in ln η, up to so many widths.
_LEAST_SHARE_PER_WIDTH = 0.2
_MOST_WIDTHS = 3
_KINDS = np.array(["thin cold", "thin hot", "viscous cold", "viscous hot"])


class Reach(NamedTuple):
    """How far some states lie beyond the data. Each field has one entry for each state."""

    # The change in ln η from the nearest state within the data.
    distance: Array
    # The entry of the calibration that applies: thin or viscous, then hot or cold.
    kind: list[str]
    # Whether the state lies within the span of the calibration data.
    is_like_those_learnt: NDArray[np.bool_]


def reach_of(result: Result, states: Mapping[str, Array], logs_at: Callable[[Mapping[str, Array]], Array]) -> Reach:
    """Return how far each state lies beyond the data of a fit.

    Args:
        result: The fit.
        states: By variable, arrays of shape (n,) in SI units.
        logs_at: Gives the fit's ln η at such states.
    """
    nearest = {}
    for name in result.record.inputs:
        span = result.range[name]
        nearest[name] = states[name].clip(min(span), max(span))
    log_viscosity = logs_at(states)
    log_viscosity_at_edge = logs_at({**states, **nearest})

    change = np.abs(log_viscosity - log_viscosity_at_edge)
    distance = np.fmax(change, _least_distance(result, states, nearest))
    if result.record.spreads:
        distance = distance * np.minimum(distance, _LONG_STEP)

    to_dynamic = nominal_to_dynamic(result.quantity)
    viscosity = np.exp(log_viscosity) * to_dynamic
    temperature = states.get("temperature", np.zeros(len(log_viscosity)))
    is_viscous = np.exp(log_viscosity_at_edge) * to_dynamic > VISCOUS
    is_hot = temperature > nearest.get("temperature", 0)
    kinds = _KINDS[2 * is_viscous + is_hot].tolist()

    is_covered = (viscosity > _LOWEST_VISCOSITY) & (viscosity < _HIGHEST_VISCOSITY)
    is_covered &= (temperature > _LOWEST_TEMPERATURE) & (temperature < _HIGHEST_TEMPERATURE)
    highest_pressure = result.range.get("pressure", [0])[-1]
    is_covered &= highest_pressure < _HIGHEST_PRESSURE
    return Reach(distance, kinds, is_covered)


def _least_distance(result: Result, states: Mapping[str, Array], nearest: Mapping[str, Array]) -> Array:
    """Return the least distance in ln η that each state counts as, however flat the curve is there."""
    widths_outside: Array | int = 0
    for name in nearest:
        low, high = result.range[name]
        if high > low:
            widths_outside = widths_outside + np.abs(states[name] - nearest[name]) / (high - low)
    lowest, highest = result.range[str(result.quantity)]
    share = _LEAST_SHARE_PER_WIDTH * np.minimum(widths_outside, _MOST_WIDTHS)
    return np.asarray(share * math.log(highest / lowest))


def widening(result: Result, reach: Reach) -> tuple[Array, NDArray[np.bool_]]:
    """Return, for each state, the further half-width in ln η and whether that is calibrated."""
    factor_by_kind = {}
    if not result.equation:
        factor_by_kind = bundled.calibrated_constants("extrapolation")["models"].get(result.model, {})
    factors = np.array([factor_by_kind.get(kind) for kind in reach.kind], dtype=float)
    is_calibrated = np.isfinite(factors) & reach.is_like_those_learnt
    least_factors = np.where(is_calibrated | result.record.has_own_bands, 0.0, _UNCALIBRATED_FACTOR)
    return np.fmax(factors, least_factors) * reach.distance, is_calibrated


def widened_bands(result: Result, states: Mapping[str, Array], fitted: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Return a fit's own bands widened with the distance beyond its data, and where that is calibrated.

    The bands are in ln η, and their last axis runs over the states.
    """
    reach = reach_of(result, states, partial(log_values, result))
    further, is_calibrated = widening(result, reach)
    if result.record.has_own_bands:
        return np.maximum(fitted, further), is_calibrated
    return np.hypot(fitted, further), is_calibrated
