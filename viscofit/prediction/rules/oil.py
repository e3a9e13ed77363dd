"""Intervals for an oil, calibrated on measured oils by scripts/learn_oils.py.

Oils lie near straight lines on Walther's chart, ln ln(ν/cSt + 0.7) against ln T, and most have much the same slope.
The error on that chart grows with the distance from the measured temperatures. It grows faster for an oil of unusual
slope, which is the sign of wax or of a poor measurement.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viscofit import bundled
from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.errors import Notice
from viscofit.quantities import nominal_to_dynamic
from viscofit.results.curve import log_values
from viscofit.results.result import Result

# In K. A judgement: wax starts to form some way above the temperature at which an oil stops flowing.
POUR_POINT_MARGIN = 10.0
# In Pa·s: about 1 cSt, the unit of Walther's chart.
_CHART_UNIT = 1e-3
_CHART_OFFSET = 0.7
# In cSt. Below this the plain chart fails, so thinner oils count as this thick.
_THINNEST_ON_CHART = 1.0
# In ln η. A judgement: the 95% half-width of one measurement, where too few points show it.
_MEASUREMENT_HALF_WIDTH = 0.02
_NORMAL_QUANTILE = 1.96
# With fewer degrees of freedom, Student's factor makes a fit's own bands wider than oils need.
_FEWEST_DOF_FOR_OWN_BANDS = 3
_CALIBRATED_MODELS = ("walther", "universal")
# In ln T: about 50 K, the longest step beyond the data in the calibration.
_LONGEST_STEP = 0.17
# In K. Wax makes some oils far steeper below the first temperature, and few above the second.
_WAX_MELTING_RANGE = (293.0, 303.0)


class Position(NamedTuple):
    """Where some states lie against an oil's data. Each array has shape (n,)."""

    # The entry of the calibration that applies, such as "kinematic, several".
    case: str
    # -1 colder than the data, 0 between them, 1 hotter.
    side: NDArray[np.intp]
    # In ln T, from the measured temperatures.
    distance: Array
    # The change in ln η for a unit step on Walther's chart.
    sensitivity: Array
    # Walther's B across the data, or zero for one temperature.
    slope: Array
    # From 0, where the state or the nearest measurement is cold enough for wax, to 1, where both are warm.
    warmth: Array


def position_of(result: Result, temperature: Array) -> Position:
    """Return where temperatures, in K, lie against the data of an oil's fit."""
    measured = np.array(result.context["oil_temperatures"], dtype=float)
    nearest = temperature.clip(measured[0], measured[-1])
    side = np.sign(temperature - nearest).astype(np.intp)
    distance = np.abs(np.log(temperature / nearest))
    count = "one"
    slope = 0.0
    if len(measured) > 1:
        count = "several"
        distance = distance + _distance_within(np.log(measured), np.log(nearest))
        cold, hot = _log_centistokes(result, measured[[0, -1]])
        middle = np.array([(measured[0] + measured[-1]) / 2])
        slope = (cold - hot) / math.log(measured[-1] / measured[0]) / _sensitivity(result, middle)[0]
    case = f"{result.context['oil_data']}, {count}"
    warmth = np.interp(np.minimum(temperature, nearest), _WAX_MELTING_RANGE, (0.0, 1.0))
    return Position(case, side, distance, _sensitivity(result, nearest), np.full(len(temperature), slope), warmth)


def _distance_within(nodes: Array, points: Array) -> Array:
    """Return a distance that is zero at each node, and a quarter of the gap midway between two."""
    upper = np.searchsorted(nodes, points).clip(1, len(nodes) - 1)
    below = points - nodes[upper - 1]
    above = nodes[upper] - points
    return np.asarray(below * above / (below + above))


def _log_centistokes(result: Result, temperature: Array) -> Array:
    logs = log_values(result, {"temperature": temperature})
    return logs + math.log(nominal_to_dynamic(result.quantity) / _CHART_UNIT)


def _sensitivity(result: Result, temperature: Array) -> Array:
    centistokes = np.maximum(np.exp(_log_centistokes(result, temperature)), _THINNEST_ON_CHART)
    shifted = centistokes + _CHART_OFFSET
    return np.asarray(np.log(shifted) * shifted / centistokes)


def error_scale(position: Position, constants: Mapping[str, float]) -> Array:
    """Return the typical error in ln η at each state, given the constants of its case."""
    growth = np.array([constants["colder"], constants["between"], constants["hotter"]])[position.side + 1]
    oddness = np.hypot(1, constants["slope_weight"] * (position.slope - constants["usual_slope"]))
    return np.asarray(growth * position.distance * position.sensitivity * oddness)


def bands(result: Result, states: Mapping[str, Array], fitted: Array) -> tuple[Array, Any]:
    """Return the 95% bands in ln η, of shape (2, 2, n), and a mask of the states where they are calibrated."""
    position = position_of(result, states["temperature"])
    constants = bundled.calibrated_constants("oils")["cases"][position.case]
    scale = error_scale(position, constants)
    # An oil that is steeper than its curve lies above it in the cold, and below it in the heat.
    is_colder = position.side < 0
    steeper_when_warm = constants.get("steeper_when_warm", constants["steeper"])
    steeper = constants["steeper"] + position.warmth * (steeper_when_warm - constants["steeper"])
    below = scale * np.where(is_colder, constants["flatter"], steeper)
    above = scale * np.where(is_colder, steeper, constants["flatter"])
    widened = np.hypot(_measurement_bands(result, fitted), np.array([below, above]))
    is_calibrated = (position.distance <= _LONGEST_STEP) & (result.model in _CALIBRATED_MODELS)
    return widened, is_calibrated


def _measurement_bands(result: Result, fitted: Array) -> Array:
    """Return the part of the bands that the scatter of the measurements accounts for."""
    if result.model not in _CALIBRATED_MODELS or result.statistics.dof >= _FEWEST_DOF_FOR_OWN_BANDS:
        return np.where(np.isnan(fitted), _MEASUREMENT_HALF_WIDTH, fitted)
    half_width = math.hypot(_MEASUREMENT_HALF_WIDTH, _NORMAL_QUANTILE * result.statistics.rms_log)
    return np.full(fitted.shape, half_width)


def pour_point_notice(subject: str, pour_point: float) -> Notice:
    """Return the warning that `subject`, such as "the coldest data are", is near a pour point in K."""
    message = (
        f"{subject} below the pour point of {pour_point - 273.15:.0f} °C or within {POUR_POINT_MARGIN:g} K of it, "
        "where wax can make an oil far thicker than its curve, and not Newtonian"
    )
    return Notice(WarningCode.NEAR_POUR_POINT, message)


def warnings(result: Result, states: Mapping[str, Array]) -> list[tuple[Notice, Any]]:
    """Return the warning about the pour point, if one is stated, with a mask of the states near or below it."""
    pour_point = result.context.get("pour_point")
    if pour_point is None:
        return []
    is_near = states["temperature"] < pour_point + POUR_POINT_MARGIN
    return [(pour_point_notice("this temperature is", pour_point), is_near)]
