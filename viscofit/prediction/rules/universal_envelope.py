"""Beyond the data, give a formula the universal curve's interval, stretched to include the formula's own value.

A formula that agrees with the universal curve gets a narrow interval, and one that strays gets a wide one. The fit only
saves a few of its points; the universal curve is fitted to them when a state beyond the data is asked for.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viscofit.arrays import extremes
from viscofit.constants import Array
from viscofit.data.sampling import rows_across_range
from viscofit.errors import DataError
from viscofit.liquids import Liquid
from viscofit.models.temperature import universal_field as field
from viscofit.models.temperature.universal import UNIVERSAL, UNUSUAL_BEND, constants_through
from viscofit.prediction.extrapolation import reach_of, widened_bands
from viscofit.quantities import nominal_to_dynamic
from viscofit.results.curve import log_values, space_at
from viscofit.results.records import Context
from viscofit.results.result import Result

# More points than this make a result larger, and its intervals no better.
_MOST_POINTS = 12
# Fewer points show no bend.
_FEWEST_POINTS = 3
# Of a saved temperature in K, and of a saved ln η. Both are finer than any measurement.
_TEMPERATURE_DECIMALS = 3
_LOG_DECIMALS = 5
# In ln T, or about 1 K at room temperature. Over this step from the data, the formula's own bands give way.
_HANDOVER = 0.003
# Further half-width for each unit of ln η beyond the data, where the stretched interval alone holds too few points.
# These were set on the calibration halves of the two collections in benchmarks/extrapolation.py.
_MARGINS = {"thin cold": 0.05, "thin hot": 0.0, "viscous cold": 0.0, "viscous hot": 0.15}


def context_for(temperature: Array, logs: Array, output: str, liquid: Liquid) -> dict[str, Any]:
    """Return the entries of a result's context that select this rule, or none for data outside its field.

    Args:
        temperature: Of each fitted point, in K, of shape (n,).
        logs: The logarithm of `output` at each point, in SI units.
        output: The viscosity that was fitted, dynamic or kinematic.
        liquid: The liquid, which may know its critical temperature.
    """
    if len(temperature) < _FEWEST_POINTS:
        return {}
    rows = rows_across_range(temperature, _MOST_POINTS)
    temperature = temperature[rows]
    logs = logs[rows]
    viscosity = np.exp(logs) * nominal_to_dynamic(output)
    if temperature[0] > field.MELT_TEMPERATURE or temperature[-1] < field.CRYOGEN_TEMPERATURE:
        return {}
    _, thickest = extremes(viscosity)
    if thickest > field.GLASSY_VISCOSITY or viscosity[-1] >= viscosity[0]:
        return {}
    if field.is_near_critical(temperature, viscosity, liquid.critical_temperature):
        return {}
    points = [temperature.round(_TEMPERATURE_DECIMALS).tolist(), logs.round(_LOG_DECIMALS).tolist()]
    return {"interval_rule": "universal_envelope", "log_points": points}


def bands(result: Result, states: Mapping[str, Array], fitted: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Return the bands in ln η, of shape (2, 2, n) like `fitted`, and where they are calibrated."""
    general, is_calibrated = widened_bands(result, states, fitted)
    temperature = states["temperature"]
    nearest = _nearest_temperature(result, states)
    share = np.minimum(np.abs(np.log(temperature / nearest)) / _HANDOVER, 1)
    if not share.any():
        return general, is_calibrated
    curve = _universal_curve(result)
    if curve is None:
        return general, is_calibrated

    envelope, is_envelope_calibrated = _envelope(result, curve, states, fitted)
    # Far enough on the cold side the universal curve diverges, and says nothing.
    applies = (share > 0) & ~np.isnan(envelope).any(axis=(0, 1))
    blended = np.where(share < 1, fitted + share * (envelope - fitted), envelope)
    return np.where(applies, blended, general), np.where(applies, is_envelope_calibrated, is_calibrated)


def _nearest_temperature(result: Result, states: Mapping[str, Array]) -> Array:
    """Return the temperature within the data that is nearest to each state's."""
    coldest, hottest = result.range["temperature"]
    return states["temperature"].clip(coldest, hottest)


def _universal_curve(result: Result) -> Result | None:
    """Return the universal curve through a result's saved points, or None if it does not suit them.

    These tests cost more than those of `context_for`, so they wait until a prediction needs them.
    """
    to_dynamic = nominal_to_dynamic(result.quantity)
    try:
        temperature, logs = np.array(result.context.log_points or [], dtype=float)
        viscosity = np.exp(logs) * to_dynamic
        constants = constants_through(temperature, viscosity)
    except ValueError:
        raise DataError("the result is damaged (context.log_points is wrong); run the fit again") from None
    if constants["bend"] > UNUSUAL_BEND or field.looks_like_metal(temperature, viscosity):
        return None
    # The points are the means of any replicates, and a new reading scatters about those.
    repeatability = result.statistics.repeatability or 0.0
    context = Context(constants, to_dynamic=to_dynamic, scatter_within_points=repeatability)
    return replace(result, model=UNIVERSAL.name, parameters={}, context=context)


def _envelope(
    result: Result, curve: Result, states: Mapping[str, Array], fitted: Array
) -> tuple[Array, NDArray[np.bool_]]:
    """Return the universal curve's bands as measured from the formula's value, and where they are calibrated."""
    assert UNIVERSAL.spreads
    spreads = np.array(UNIVERSAL.spreads(space_at(curve, states)))
    spreads, is_calibrated = widened_bands(curve, states, spreads)

    reach = reach_of(curve, states, partial(log_values, curve))
    curve_logs = log_values(curve, states)
    edge = {"temperature": _nearest_temperature(result, states)}
    distance = np.abs(curve_logs - log_values(curve, edge))
    margins = np.array([_MARGINS[kind] for kind in reach.kind])
    spreads = np.hypot(spreads, margins * distance)

    offset = curve_logs - log_values(result, states)
    from_formula = spreads + np.array([-offset, offset])
    # Viscous liquids stray more from the universal curve, so the formula's whole confidence band is included.
    is_viscous = np.array([kind.startswith("viscous") for kind in reach.kind])
    least = np.where(is_viscous, fitted[0], 0.0)
    return np.maximum(from_formula, least), is_calibrated
