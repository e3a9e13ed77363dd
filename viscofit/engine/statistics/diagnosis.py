"""Reasons not to trust a fit. docs/results.md lists the codes."""

import math
from collections.abc import Iterator

import numpy as np

from viscofit.arrays import extremes
from viscofit.codes import WarningCode
from viscofit.constants import GAS_CONSTANT, Array
from viscofit.data.dataset import Dataset
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.statistics.uncertainty import Linearised
from viscofit.errors import Notice
from viscofit.liquids import Liquid
from viscofit.models.temperature.universal_curve import Prior
from viscofit.quantities import nominal_to_dynamic
from viscofit.reading.bundled_tables import bundled_dataset
from viscofit.units.display import Display

# These thresholds are judgements. Each decides only whether a warning is given.
# A value this close to a bound, relative to its size, has stopped there.
_AT_BOUND = 1e-5
# A parameter this close to its pole, relative to its value, lets one data point dominate the curve.
_PARAMETER_NEAR_POLE = 0.005
# The same for a divergence temperature, relative to the coldest point.
_TEMPERATURE_NEAR_POLE = 0.05
# A positive scale is barely determined if its interval reaches a thousand times its value.
_WIDEST_LOG_HALF_WIDTH = math.log(1000)
# In K. Data that start above this are taken to be in kelvin.
_WARMEST_CELSIUS_START = 200
# In K, and in Pa·s. Only helium, hydrogen and neon are liquid below the first, and all are thinner than the second.
_COLDEST_ORDINARY = 54.0
_THICKEST_CRYOGEN = 2.5e-4
# In Pa·s. Anything thinner may be a gas, to which the test for Celsius does not apply.
_THINNEST_ORDINARY = 1e-5
# In K. A narrower range gives no reliable slope.
_NARROWEST_RANGE = 10
# In K. Temperatures closer than this differ by rounding only.
_SAME_TEMPERATURE = 1e-6
# Rows look like several samples if this share repeat a temperature, and typically differ by this much in ln η.
_MANY_REPEATS = 0.3
_REPEATS_DISAGREE = 0.1
# No curve can pass closer to such rows than this rms in ln η, so a closer fit is spared sorting them. Half the repeats
# differ by that much, and each of the two rows is then half as far from the curve.
_LEAST_RMS_OF_MIXED_ROWS = math.sqrt(_MANY_REPEATS / 2) * _REPEATS_DISAGREE / 2
# Data this many times off the bundled table suggest a wrong unit, which is usually a factor of ten or more.
_FAR_FROM_REFERENCE = 5.0
# A liquid may be supercooled, so only temperatures below this fraction of the table's lowest are suspect.
_DEEPEST_SUPERCOOLING = 0.8
# The relative uncertainty of a bundled table above which the user is told.
_UNCERTAIN_SOURCE = 0.15
# In Pa·s. Even helium and dilute gases are thicker than this.
_THINNEST_FLUID = 1e-7
# In Pa·s and J/mol. What stays thicker than the first has a higher activation energy than the second, unless it is a
# silicone gum. A thin liquid read in too large a unit keeps its low activation energy.
_NEARLY_SOLID = 1e4
_LOWEST_ENERGY_OF_NEARLY_SOLID = 20e3


def about_parameters(problem: Problem, values: Values, fit: Linearised) -> Iterator[Notice]:
    """Warn of parameters that are unidentified, barely determined, at a bound or near a pole."""
    names = ", ".join(fit.unidentified)
    if len(fit.unidentified) > 1:
        message = f"the data cannot tell {names} apart, so no error is given; hold one fixed"
        yield Notice(WarningCode.NOT_IDENTIFIABLE, message)
    elif fit.unidentified:
        message = f"the data do not depend on {names}, so no error is given; hold it fixed"
        yield Notice(WarningCode.NOT_IDENTIFIABLE, message)
    if fit.scatter is None:
        message = "there are as many parameters as points, so the curve is exact and its errors are unknown"
        yield Notice(WarningCode.NO_DEGREES_OF_FREEDOM, message)
    yield from _about_limits(problem, values, fit)
    if problem.model.pole:
        pole = problem.model.pole(problem.at(values))
        coldest, _ = extremes(problem.inputs["temperature"])
        if coldest - pole < _TEMPERATURE_NEAR_POLE * coldest:
            message = f"the curve diverges at {pole:.5g} K, only {coldest - pole:.3g} K below the coldest point"
            yield Notice(WarningCode.POLE_NEAR_DATA, message)


def _about_limits(problem: Problem, values: Values, fit: Linearised) -> Iterator[Notice]:
    """Compare each free parameter, and its interval, with its limits."""
    barely_determined = []
    for name, limits in problem.free.items():
        value = values[name]
        size = abs(value)
        if limits.pole is not None:
            size = abs(value - limits.pole)
        if min(value - limits.lower, limits.upper - value) <= _AT_BOUND * size:
            message = f"{name} stopped at its bound, {value:.6g}; the errors ignore the bound and are only a guide"
            yield Notice(WarningCode.AT_BOUND, message)
        elif limits.pole is not None and size < _PARAMETER_NEAR_POLE * abs(value) and not problem.model.pole:
            message = f"{name} is within {100 * size / abs(value):.2g}% of making the curve diverge at a data point"
            yield Notice(WarningCode.POLE_NEAR_DATA, message)
        elif name in fit.stderrs:
            if problem.model.by_name[name].log:
                widest = _WIDEST_LOG_HALF_WIDTH
            elif limits.pole is not None:
                widest = size
            else:
                widest = (limits.upper - limits.lower) / 4
            half_width = fit.stderrs[name] * (fit.t_factor or 0.0)
            if half_width > widest:
                barely_determined.append(name)
    if barely_determined:
        names = ", ".join(barely_determined)
        message = (
            f"the data barely determine {names}: the curve is reliable within their range, but these values are not"
        )
        yield Notice(WarningCode.NOT_IDENTIFIABLE, message + "; widen the range or use fewer parameters")


def _looks_like_celsius(temperature: Array, viscosity: Array) -> bool:
    """Return whether the liquid is too viscous to be so cold, or thins as slowly as liquids do when 273 K warmer."""
    cold = int(temperature.argmin())
    hot = int(temperature.argmax())
    if temperature[cold] > _WARMEST_CELSIUS_START:
        return False
    if viscosity[cold] < _THICKEST_CRYOGEN or viscosity.min() < _THINNEST_ORDINARY:
        return False
    if temperature[cold] < _COLDEST_ORDINARY:
        return True
    if temperature[hot] < temperature[cold] + _NARROWEST_RANGE:
        return False
    # Compare the slope of 1/ln(η/floor) against ln T with that of the universal curve.
    usual = Prior()
    rise = float(np.diff(1 / np.log(viscosity[[cold, hot]] / usual.floor))[0])
    slope_as_kelvin = rise / math.log(temperature[hot] / temperature[cold])
    slope_as_celsius = rise / math.log((temperature[hot] + 273.15) / (temperature[cold] + 273.15))
    return slope_as_kelvin < usual.slope / 2 < slope_as_celsius


def _was_read_as_kelvin(dataset: Dataset) -> bool:
    return Display(dataset.units).unit("temperature").offset == 0


def _is_too_thick_for_its_slope(temperature: Array, viscosity: Array) -> bool:
    """Return whether the liquid is nearly solid throughout, yet has the activation energy of a thin one."""
    thinnest, _ = extremes(viscosity)
    if thinnest < _NEARLY_SOLID or np.ptp(temperature) < _NARROWEST_RANGE:
        return False
    slope = np.polyfit(1 / temperature, np.log(viscosity), 1)[0]
    return bool(0 < GAS_CONSTANT * slope < _LOWEST_ENERGY_OF_NEARLY_SOLID)


def _implausible(finding: str) -> Notice:
    remedy = "the unit is probably wrong; give the right one with --column viscosity=HEADER:UNIT"
    return Notice(WarningCode.IMPLAUSIBLE_VISCOSITY, f"{finding}, so {remedy}")


def about_data(
    dataset: Dataset, output: str, liquid: Liquid, temperature_only: bool, rms_log: float
) -> Iterator[Notice]:
    """Warn of data that suggest a wrong unit, a wrong column or several samples.

    Args:
        dataset: The rows that were fitted.
        output: The column that was fitted.
        liquid: The liquid, which may have a bundled table to compare with.
        temperature_only: Whether the model is a function of temperature alone.
        rms_log: The rms deviation of the rows from the fit, in ln η.
    """
    observed = dataset.columns[output]
    viscosity = observed * nominal_to_dynamic(output)
    _, thickest = extremes(viscosity)
    if thickest < _THINNEST_FLUID:
        yield _implausible("the viscosities are lower than any liquid's or gas's")
    if "temperature" not in dataset.columns:
        return
    temperature = dataset.columns["temperature"]
    if temperature_only and _is_too_thick_for_its_slope(temperature, viscosity):
        yield _implausible("the viscosities are those of a near solid, yet fall with temperature like a thin liquid's")
    # A bundled liquid is checked against its own table below.
    if not liquid.dataset and _looks_like_celsius(temperature, viscosity) and _was_read_as_kelvin(dataset):
        message = (
            f"the temperatures start at {temperature.min():.4g} K, where no liquid behaves like this; "
            "if they are Celsius, add --column temperature=HEADER:C"
        )
        yield Notice(WarningCode.TEMPERATURE_UNIT, message)
    if temperature_only:
        yield from _about_temperature_series(temperature, observed, rms_log)
    if liquid.dataset and dataset.name != liquid.dataset:
        yield from _about_reference(dataset, output, liquid.name, bundled_dataset(liquid.dataset))


def _about_temperature_series(temperature: Array, observed: Array, rms_log: float) -> Iterator[Notice]:
    logs = np.log(observed)
    mean_temperature = temperature.sum() / len(temperature)
    covariance = (temperature - mean_temperature) @ logs
    if covariance > 0:
        message = "viscosity rises with temperature, as in a gas; check the columns"
        yield Notice(WarningCode.RISES_WITH_TEMPERATURE, message)
    if rms_log > _LEAST_RMS_OF_MIXED_ROWS and _repeats_disagree(temperature, logs):
        message = "rows at the same temperature differ by over 10%; if they are different samples, add --by HEADER"
        yield Notice(WarningCode.MIXED_SERIES, message)


def _repeats_disagree(temperature: Array, logs: Array) -> bool:
    """Return whether many rows repeat a temperature, and typically differ widely in ln η."""
    order = temperature.argsort()
    is_repeat = np.diff(temperature[order]) < _SAME_TEMPERATURE
    if is_repeat.sum() <= _MANY_REPEATS * len(order):
        return False
    differences = np.abs(np.diff(logs[order]))[is_repeat]
    return bool(np.median(differences) > _REPEATS_DISAGREE)


def _about_reference(dataset: Dataset, output: str, liquid_name: str, bundled: Dataset) -> Iterator[Notice]:
    """Compare the data with the liquid's bundled table."""
    temperature = dataset.columns["temperature"]
    table = bundled.columns
    reference = table["viscosity"]
    if output == "kinematic_viscosity":
        reference = reference / table["density"]
    log_expected = np.interp(temperature, table["temperature"], np.log(reference), np.nan, np.nan)
    log_ratios = np.log(dataset.columns[output]) - log_expected
    log_ratios = np.sort(log_ratios[np.isfinite(log_expected)])
    if not len(log_ratios):
        is_too_cold = temperature.max() < _DEEPEST_SUPERCOOLING * table["temperature"][0]
        if is_too_cold or temperature.min() > table["temperature"][-1]:
            message = f"no row lies in the liquid range of {liquid_name}; check the temperature's unit"
            yield Notice(WarningCode.FAR_FROM_REFERENCE, message)
        return
    if "pressure" in dataset.columns:
        # Pressure only thickens a liquid, so the lowest ratio is the fair one for compressed data.
        ratio = math.exp(log_ratios[0])
    else:
        ratio = math.exp(log_ratios[len(log_ratios) // 2])
    if not 1 / _FAR_FROM_REFERENCE < ratio < _FAR_FROM_REFERENCE:
        message = f"the data are {ratio:.3g} times the bundled viscosity of {liquid_name}; check the units"
        yield Notice(WarningCode.FAR_FROM_REFERENCE, message)


def about_source(dataset: Dataset) -> Iterator[Notice]:
    """Warn if the data come from a bundled table that is itself uncertain at these temperatures."""
    if not dataset.doubt or "temperature" not in dataset.columns:
        return
    typical = float(np.median(np.interp(dataset.columns["temperature"], *dataset.doubt)))
    if typical > _UNCERTAIN_SOURCE:
        message = (
            f"this table may be in error by {typical:.0%}, because other correlations differ from it or none covers it"
        )
        yield Notice(WarningCode.SOURCES_DISAGREE, f"{message}; the prediction intervals allow for this")
