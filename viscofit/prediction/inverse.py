"""Find the state at which a fit gives a wanted viscosity."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data.composition import convert_composition
from viscofit.data.series import varies
from viscofit.errors import ConfigError, unknown
from viscofit.prediction.inverse_interval import interval_end
from viscofit.prediction.predict import REFERENCE, evaluate, notice_of, predict, with_source
from viscofit.prediction.states import complete_states
from viscofit.presentation import Row
from viscofit.quantities import FRACTIONS, VISCOSITIES, basis_of, name_in_words
from viscofit.results.curve import log_values
from viscofit.results.result import Result
from viscofit.units import in_si

# The search for a temperature runs from the middle of the data to these multiples of it, far past any liquid range.
_HOTTEST_MULTIPLE = 20
_COLDEST_MULTIPLE = 0.02
# The sizes of the grids on which a root is bracketed. Two roots within one step would be missed.
_TEMPERATURE_STEPS = 1500
_COMPOSITION_STEPS = 2001
# In ln η: a grid point this close to the target is itself a root, and a refined root must come this close.
_EXACT_MATCH = 1e-12
_ROOT_TOLERANCE = 1e-8

# Gives ln(fit/target) at some values of one variable.
_LogRatio = Callable[[Any], Array]


def temperature_for(result: Result, quantity: str, target: float, **others: float) -> Row:
    """Return the temperature at which a fit gives a viscosity.

    Args:
        result: A fit against temperature.
        quantity: "viscosity" or "kinematic_viscosity".
        target: Its value, in Pa·s or m²/s, or as a Pint quantity.
        **others: Any other states, as for `predict`.

    Returns:
        A row like those of `predict`, with `temperature` in K and its interval `temperature_ci95`. Both are None
        if the curve does not reach the target. An end of the interval is None if the data set no bound there.
    """
    if quantity not in VISCOSITIES:
        raise ConfigError(unknown("quantity", quantity, VISCOSITIES))
    target = float(in_si(target, quantity))
    span = result.range.get("temperature", (0, 0))
    knows_slope = varies("temperature", np.array(span)) or result.context.assumes("temperature")
    if "temperature" not in result.record.conditions or not knows_slope or not target > 0:
        raise ConfigError(f"{result.title}: this needs a positive viscosity and a fit against temperature")

    log_ratio = _log_ratio_along("temperature", result, quantity, target, others)
    root = _temperature_root(log_ratio, middle=sum(span) / 2)
    return _row_at("temperature", root, result, quantity, target, others)


def _temperature_root(log_ratio: _LogRatio, middle: float) -> float:
    """Walk outward from the data while the curve approaches the target, and refine a crossing by Brent's method.

    If the curve never crosses the target, return the temperature at which the walk ended.
    """
    from scipy.optimize import brentq

    at_middle = float(log_ratio(middle)[0])
    if at_middle > 0:
        path = middle * np.geomspace(1, _HOTTEST_MULTIPLE, _TEMPERATURE_STEPS)
    else:
        path = middle * np.geomspace(1, _COLDEST_MULTIPLE, _TEMPERATURE_STEPS)
    remaining = log_ratio(path) * math.copysign(1, at_middle)
    is_approaching = (remaining[1:] > 0) & (np.diff(remaining) < 0)
    stop = int(np.argmax(~is_approaching)) + 1
    root = float(path[stop - 1])
    if remaining[stop] <= 0 < remaining[stop - 1]:
        root = brentq(lambda temperature: log_ratio(temperature)[0], root, path[stop], xtol=1e-12)
    return root


def compositions_for(result: Result, quantity: str, target: float, **others: float) -> list[Row]:
    """Return the compositions at which a mixture's fit gives a viscosity.

    Args:
        result: A fit against composition.
        quantity: "viscosity" or "kinematic_viscosity".
        target: Its value, in Pa·s or m²/s, or as a Pint quantity.
        **others: The other states, as for `predict`. With several components, all the fractions but one.

    Returns:
        A row like those of `predict` for each composition, with its interval under a key such as
        `mass_fraction_ci95`. A curve with a maximum gives two. If the target is not reached, one row of None.
    """
    if quantity not in VISCOSITIES:
        raise ConfigError(unknown("quantity", quantity, VISCOSITIES))
    target = float(in_si(target, quantity))
    basis = result.record.basis
    open_fractions = [name for name in result.record.inputs if basis_of(name) and name not in others]
    if len(open_fractions) != 1 or not target > 0:
        raise ConfigError(
            f"{result.title}: this needs a positive viscosity, and a mixture's fit with one fraction left to solve for"
        )
    name = open_fractions[0]
    others = {key: float(in_si(value, key)) for key, value in others.items()}
    low, high = result.range[name]
    if basis in FRACTIONS:
        upper_limit = 1 - sum(value for key, value in others.items() if basis_of(key) == basis)
    else:
        # A concentration has no natural end, so the search goes to twice the highest in the data.
        upper_limit = 2 * high

    log_ratio = _log_ratio_along(name, result, quantity, target, others)
    roots = _nearest_roots(_composition_roots(log_ratio, upper_limit), low, high)
    if not roots:
        # Any composition will do to make the row that says that the target is not reached.
        roots = [min(low, upper_limit)]
    rows = [_row_at(name, root, result, quantity, target, others, upper_limit) for root in roots]
    return [_in_both_bases(row, result) for row in rows]


def _composition_roots(log_ratio: _LogRatio, upper_limit: float) -> list[float]:
    """Return every root from zero to the limit, bracketed on a grid and refined by Brent's method."""
    from scipy.optimize import brentq

    grid = np.linspace(0, upper_limit, _COMPOSITION_STEPS)
    heights = log_ratio(grid)
    is_root = np.abs(heights) < _EXACT_MATCH
    roots: list[float] = grid[is_root].tolist()
    changes_sign = heights[:-1] * heights[1:] < 0
    for left in np.flatnonzero(changes_sign & ~is_root[:-1] & ~is_root[1:]):
        roots.append(brentq(lambda fraction: log_ratio(fraction)[0], grid[left], grid[left + 1], xtol=1e-14))
    return roots


def _nearest_roots(roots: list[float], low: float, high: float) -> list[float]:
    """Return the roots within the data and the first on each side, since a polynomial may wander beyond the data."""
    below = sorted(root for root in roots if root < low)
    within = sorted(root for root in roots if low <= root <= high)
    above = sorted(root for root in roots if root > high)
    return [*below[-1:], *within, *above[:1]]


def _in_both_bases(row: Row, result: Result) -> Row:
    """Add mass fractions to a row of mole fractions, or the reverse, if the molar masses are known."""
    own = str(result.record.basis)
    masses = result.context.molar_masses
    fractions = {name: np.array(row[name]) for name in result.record.inputs if basis_of(name) and row[name] is not None}
    if not masses or len(fractions) != len(masses) - 1:
        return row
    if own == "mole_fraction":
        other = "mass_fraction"
    elif own == "mass_fraction":
        other = "mole_fraction"
    else:
        return row
    return row | {name: float(value) for name, value in convert_composition(fractions, own, other, masses).items()}


def _log_ratio_along(name: str, result: Result, quantity: str, target: float, others: Row) -> _LogRatio:
    """Return ln(fit/target) as a function of one variable."""

    def log_ratio(value: Any) -> Array:
        states = complete_states(result, {**others, name: value})
        logs = log_values(result, states) - math.log(target)
        if quantity == result.quantity:
            return logs
        if "density" not in states:
            fitted = name_in_words(str(result.quantity))
            raise ConfigError(f"{result.title} is a fit of {fitted}; use a unit of that quantity, or add --density")
        log_density = np.log(states["density"])
        if quantity == "viscosity":
            return np.asarray(logs + log_density)
        return np.asarray(logs - log_density)

    return log_ratio


def _row_at(
    name: str, root: float, result: Result, quantity: str, target: float, others: Row, upper_limit: float = math.inf
) -> Row:
    """Return the prediction at a root, with the root's own interval; a row of None if it is no root."""
    log_ratio = _log_ratio_along(name, result, quantity, target, others)
    interval_key = f"{name}_ci95"
    row: Row = predict(result, **others, **{name: root})[0]
    is_root = abs(log_ratio(root)[0]) < _ROOT_TOLERANCE
    if is_root and row[str(result.quantity)] is not None:
        interval = None
        if row["ci95"]:
            interval = _root_interval(name, root, result, log_ratio, others, upper_limit)
        return row | {interval_key: interval}

    reasons = [WarningCode.NEVER_VARIED, WarningCode.NOT_LIQUID]
    warnings = [notice for notice in row["warnings"] if notice["code"] in reasons]
    if not warnings:
        warnings = [notice_of(WarningCode.NOT_REACHED)]
    blank = dict.fromkeys([*row, interval_key])
    kept = {key: row[key] for key in ("model", "liquid", "group", *others)}
    failure = {"quantity": quantity, quantity: target, "extrapolated": True, "warnings": warnings}
    if result.model == REFERENCE:
        return with_source(blank | kept | failure, result)
    return blank | kept | failure


def _root_interval(
    name: str, root: float, result: Result, log_ratio: _LogRatio, others: Row, upper_limit: float
) -> list[float | None]:
    """Return the 95% interval of a root. An end is None where the confidence band sets no bound."""

    def margin(value: Any) -> Array:
        """Return how far the target lies inside the nearer edge of the confidence band, in ln η."""
        below, above = evaluate(result, complete_states(result, {**others, name: value})).confidence
        over_target = log_ratio(value)
        with np.errstate(invalid="ignore"):
            above_lower_edge = below - over_target
            below_upper_edge = above + over_target
        return np.asarray(np.minimum(above_lower_edge, below_upper_edge))

    if name == "temperature":
        lower = interval_end(margin, root, _COLDEST_MULTIPLE * root, is_natural_limit=False)
        upper = interval_end(margin, root, _HOTTEST_MULTIPLE * root, is_natural_limit=False)
    else:
        lower = interval_end(margin, root, 0.0, is_natural_limit=True)
        upper = interval_end(margin, root, upper_limit, is_natural_limit=basis_of(name) in FRACTIONS)
    return [lower, upper]
