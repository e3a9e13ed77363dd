"""Keep unlike states apart: split a dataset by each condition that a model does not describe."""

import unicodedata
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from viscofit.arrays import extremes
from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data.composition import composition_basis
from viscofit.data.dataset import Dataset
from viscofit.data.sweeps import set_temperatures
from viscofit.errors import UnsuitableError
from viscofit.quantities import basis_of, is_condition, name_in_words, quantity, shown, tolerance

# The thresholds that follow decide whether the pressures are a saturation line. Most are judgements.

# The lowest vapour pressures are rounded or extrapolated, and do not affect a liquid. A pressure is ignored if it is
# below both this fraction of the highest one and the tolerance for pressures.
_NEGLIGIBLE_PRESSURE_FRACTION = 0.01
# A vapour pressure never falls as the temperature rises, but scatter may make it dip by this fraction.
_MOST_RELATIVE_DIP = 0.02
# Below the boiling point, tables often state atmospheric pressure or a rounded zero instead of the vapour pressure.
# A row has left that plateau when its pressure is this many times the first.
_RISE_ABOVE_PLATEAU = 1.05
# A sparse table keeps its hottest rows, however low their pressures, so that a line can still be tested.
_HOTTEST_ROWS_KEPT = 3
# A few repeated pressures are isobars, whereas many are a rounded curve. A curve has at least this many distinct
# pressures, or at least this many for each distinct temperature.
_ENOUGH_DISTINCT_PRESSURES = 8
_ENOUGH_PRESSURES_PER_TEMPERATURE = 0.5
# The slope of ln p against T_mean/T is about −ΔH_vap/(R T_mean). These generous bounds reject a pressure that rises
# too slowly or too fast for a vapour pressure.
_STEEPEST_SLOPE = -45
_SHALLOWEST_SLOPE = -3
# The Clausius-Clapeyron line is approximate, so ln p may depart from it by this fraction of its range.
_MOST_DEPARTURE_FROM_LINE = 0.06
# In Pa. No ordinary liquid boils above this pressure; water's critical pressure is 22 MPa. Liquid metals do.
_HIGHEST_ORDINARY_BOILING = 25e6
# A short stretch of an isochore also fits the line, but not one of this many rows over this ratio of pressures.
_FEWEST_ROWS_AT_HIGH_PRESSURE = 5
_LEAST_RATIO_AT_HIGH_PRESSURE = 100
# A line through only two points must come down to this multiple of the plateau's pressure.
_PLATEAU_MARGIN = 1.1

# A molarity moves a little with temperature, so it may step back by this fraction of its range and still restate
# the main measure of composition.
_MOST_COMPOSITION_REVERSAL = 0.05
# The data are flow curves if at least this fraction of the states have several shear rates.
_FLOW_CURVE_FRACTION = 0.5


def varies(name: str, values: Array) -> bool:
    """Return whether the values differ by more than the quantity's tolerance.

    Args:
        name: The quantity's standard name.
        values: At least one value, in SI units.
    """
    lowest, highest = extremes(values)
    return bool(highest > lowest + tolerance(name, lowest))


def settings_of(dataset: Dataset, name: str) -> Array:
    """Return the values of a condition as they were set, which leaves out a thermostat's drift during a sweep."""
    if name == "temperature":
        return set_temperatures(dataset)
    return dataset.columns[name]


def is_isothermal(dataset: Dataset) -> bool:
    """Return whether all rows were set to one temperature, or none is stated."""
    if "temperature" not in dataset.columns or not len(dataset):
        return True
    return not varies("temperature", set_temperatures(dataset))


def varying_conditions(dataset: Dataset, besides: str) -> list[str]:
    """Return the names of the conditions that vary in the dataset, other than the one named `besides`."""
    names = []
    for name in dataset.columns:
        if is_condition(name) and name != besides and varies(name, settings_of(dataset, name)):
            names.append(name)
    return names


def evenly_spread(size: int, most: int) -> NDArray[np.intp]:
    """Return at most `most` evenly spaced indices into a sequence of length `size`, including its first and last.

    >>> evenly_spread(9, 3).tolist(), evenly_spread(2, 3).tolist()
    ([0, 4, 8], [0, 1])
    """
    if size <= most:
        return np.arange(size)
    step = (size - 1) / max(most - 1, 1)
    return (np.arange(most) * step).round().astype(np.intp)


def cluster_rows(name: str, values: Array) -> list[NDArray[np.intp]]:
    """Group the rows whose values lie within the quantity's tolerance of their group's lowest value.

    Args:
        name: The quantity's standard name.
        values: In SI units, shape (n,).

    Returns:
        The row indices of each group, with the groups in rising order of value.
    """
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    groups = []
    start = 0
    while start < len(order):
        lowest = float(ordered[start])
        end = int(ordered.searchsorted(lowest + tolerance(name, lowest), "right"))
        rows = order[start:end]
        rows.sort()
        groups.append(rows)
        start = end
    return groups


def is_saturation_line(dataset: Dataset) -> bool:
    """Return whether the pressure merely follows the temperature, as a vapour pressure does.

    The test is that ln p is nearly linear in 1/T (the Clausius-Clapeyron relation), with a plausible slope.
    """
    if "temperature" not in dataset.columns or "pressure" not in dataset.columns:
        return False
    order = np.argsort(dataset.columns["temperature"])
    temperature = dataset.columns["temperature"][order]
    pressure = dataset.columns["pressure"][order]

    negligible = min(tolerance("pressure", 0.0), _NEGLIGIBLE_PRESSURE_FRACTION * pressure.max())
    if (np.diff(pressure) < -_MOST_RELATIVE_DIP * pressure[1:] - negligible).any():
        return False
    is_rising = _rows_above_plateau(pressure, negligible)
    if len(np.unique(temperature[is_rising])) < 2:
        return False

    mean_temperature = temperature[is_rising].mean()
    inverse_temperature = mean_temperature / temperature[is_rising]
    log_pressure = np.log(pressure[is_rising])
    if _looks_like_isobars(inverse_temperature, log_pressure):
        return False

    slope, intercept = np.polyfit(inverse_temperature, log_pressure, 1)
    if not _STEEPEST_SLOPE < slope < _SHALLOWEST_SLOPE:
        return False
    resolution = min(np.diff(np.unique(pressure)).min(), tolerance("pressure", 0.0))
    rounding_error = resolution / pressure[is_rising] / 2
    departure = np.abs(log_pressure - slope * inverse_temperature - intercept)
    if (departure >= _MOST_DEPARTURE_FROM_LINE * np.ptp(log_pressure) + rounding_error).any():
        return False

    if pressure.max() > _HIGHEST_ORDINARY_BOILING:
        is_wide = np.ptp(log_pressure) > np.log(_LEAST_RATIO_AT_HIGH_PRESSURE)
        return bool(is_wide and len(log_pressure) >= _FEWEST_ROWS_AT_HIGH_PRESSURE)
    if len(log_pressure) > 2:
        return True

    # Any two points lie on a line, so it must also come down to the pressure stated for the rows before them.
    if is_rising.all():
        return False
    extrapolated = np.exp(slope * mean_temperature / temperature[~is_rising][-1] + intercept)
    return bool(extrapolated < _PLATEAU_MARGIN * pressure[~is_rising][-1] + negligible)


def _rows_above_plateau(pressure: Array, negligible: float) -> NDArray[np.bool_]:
    """Return a mask of the pressures, in order of temperature, that could be vapour pressures."""
    is_rising = pressure > _RISE_ABOVE_PLATEAU * max(pressure[0], 0)
    if is_rising[1:].all() and pressure[0] > 0:
        # There is no plateau, so the first row is on the line too.
        is_rising[0] = True
    is_rising[:-_HOTTEST_ROWS_KEPT] &= pressure[:-_HOTTEST_ROWS_KEPT] > negligible
    return np.asarray(is_rising)


def _looks_like_isobars(inverse_temperature: Array, log_pressure: Array) -> bool:
    temperature_count = len(np.unique(inverse_temperature))
    enough = min(_ENOUGH_PRESSURES_PER_TEMPERATURE * temperature_count, _ENOUGH_DISTINCT_PRESSURES)
    return len(np.unique(log_pressure)) < enough


def partition(dataset: Dataset, covered: Collection[str]) -> list[Dataset]:
    """Split a dataset into series within which only the `covered` conditions vary.

    Pressure along a saturation line causes no split. Nor does a shear rate that has one value at most states, or a
    temperature that drifts during a sweep of the shear rate.

    Args:
        dataset: The rows to split.
        covered: The standard names of the conditions that the model describes.

    Returns:
        The series, each labelled with its fixed conditions; or the dataset alone, if it needs no split.

    Raises:
        UnsuitableError: If only the shear rate varies, and it is not covered.
    """
    for name, values in dataset.columns.items():
        if not is_condition(name) or len(values) == 0:
            continue
        if _is_covered(dataset, name, covered) or not varies(name, values):
            continue
        if name == "pressure" and "temperature" in covered and is_saturation_line(dataset):
            continue
        if name == "temperature" and is_isothermal(dataset):
            drift = f"the temperature drifts over {shown(name, values.min(), values.max())}"
            noted = dataset.noting(WarningCode.TEMPERATURE_DRIFT, f"{drift}; the sweep is fitted as one curve")
            return partition(noted, {*covered, name})
        if name == "shear_rate" and _has_one_rate_per_state(dataset):
            message = "the shear rate changes from row to row; the fit assumes the liquid is Newtonian"
            return partition(dataset.noting(WarningCode.SHEAR_RATE_VARIES, message), {*covered, name})

        series = []
        for subset in _split_by_condition(dataset, name):
            series += partition(subset, covered)
        return series
    return [dataset]


def _split_by_condition(dataset: Dataset, name: str) -> list[Dataset]:
    values = settings_of(dataset, name)
    message = f"{name_in_words(name)} varies in the data but is not in the model, so each value is fitted separately"
    noted = dataset.noting(WarningCode.SPLIT, message)
    subsets = []
    for rows in cluster_rows(name, values):
        median = float(np.median(values[rows]))
        label = f"{_typeable_symbol(name)} = {shown(name, median)}"
        if dataset.group is not None:
            label = f"{dataset.group}, {label}"
        subsets.append(noted.take(rows, group=label))
    return subsets


def _typeable_symbol(name: str) -> str:
    """Return the quantity's symbol in a form that can be typed, since users select groups by their labels."""
    if name == "shear_rate":
        return "shear rate"
    return unicodedata.normalize("NFKC", quantity(name).symbol)


def _is_covered(dataset: Dataset, name: str, covered: Collection[str]) -> bool:
    """Return whether the model describes this condition.

    A second measure of composition is covered only if it restates the first, and is not of another substance.
    """
    basis = basis_of(name)
    if basis is None or basis not in covered:
        return name in covered
    main_basis = composition_basis(dataset.columns)
    has_more_than_two_components = f"{main_basis}_2" in dataset.columns
    if basis == main_basis or has_more_than_two_components:
        return True

    # A restatement rises or falls steadily with the main measure.
    order = np.argsort(dataset.columns[str(main_basis)], kind="stable")
    values = dataset.columns[name][order]
    steps = np.diff(values)
    allowed_reversal = _MOST_COMPOSITION_REVERSAL * np.ptp(values)
    rises = (steps >= -allowed_reversal).all()
    falls = (steps <= allowed_reversal).all()
    return bool(rises or falls)


def _has_one_rate_per_state(dataset: Dataset) -> bool:
    """Return whether most states were measured at a single shear rate, rather than as flow curves."""
    others = varying_conditions(dataset, besides="shear_rate")
    if not others:
        raise UnsuitableError(
            "this is a flow curve: only the shear rate varies. Fit it with --model carreau, ostwald or auto"
        )
    rates = dataset.columns["shear_rate"]
    states = cluster_rows(others[0], settings_of(dataset, others[0]))
    flow_curves = [rows for rows in states if varies("shear_rate", rates[rows])]
    return len(flow_curves) < _FLOW_CURVE_FRACTION * len(states)
