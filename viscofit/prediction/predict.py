"""Predict the viscosity at new states, with its intervals and warnings."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.errors import Notice
from viscofit.models.log_viscosity import log_gradient
from viscofit.prediction.extrapolation import widened_bands
from viscofit.prediction.phase import Finding, findings
from viscofit.prediction.rules import rule_named
from viscofit.prediction.scope import is_outside_data, unknown_effect_masks
from viscofit.prediction.states import complete_states
from viscofit.presentation import Row
from viscofit.quantities import name_in_words, tolerance
from viscofit.results.curve import LARGEST_LOG, log_values, space_at
from viscofit.results.records import Predictions
from viscofit.results.result import Result

# The model of a value that is looked up, not fitted.
REFERENCE = "reference"
WARNINGS = {
    WarningCode.EXTRAPOLATED: "extrapolated beyond the data; the intervals widen with the distance",
    WarningCode.LOWER_LIMIT: "no calibration covers this model and state, so the interval may be too narrow",
    WarningCode.NEVER_VARIED: "the data do not show the effect of a change of {variable}, so no number is given",
    WarningCode.UNDEFINED: "the model has no value there, at or beyond the point where it diverges",
    WarningCode.NEAR_POLE: (
        "this is less than half as far from the temperature where the model diverges as the coldest data are"
    ),
    WarningCode.TURNS_UPWARD: "the curve rises with temperature there, which a liquid's does not",
    WarningCode.NO_DENSITY: "the data give no density at that temperature; add --density",
    WarningCode.NOT_REACHED: "the curve does not reach that viscosity on the branch that the data lie on",
}
# Of the distance from the pole to the coldest data. The message of the warning calls it "half".
_NEAR_POLE_SHARE = 0.5
# The relative step in temperature that shows the sign of the slope, and the relative rise that is more than rounding.
_TEMPERATURE_STEP = 1e-4
_LEAST_RISE = 1e-9


class Evaluation(NamedTuple):
    """The fitted quantity at some states; NaN where unknown.

    Each 95% band is two rows: how far it reaches below and above, in ln η.
    """

    value: Array
    confidence: Array
    prediction: Array
    is_calibrated: Any


def _gradient(result: Result, states: Mapping[str, Array], size: int) -> Array:
    """Return the gradient of ln η, of shape (states, parameters), in the coordinates of the saved covariance.

    These need not be the coordinates that the model would choose today.
    """
    covariance = result.covariance
    assert covariance
    model = result.record
    values = result.values
    gradient = log_gradient(model, space_at(result, states), covariance.names, size)
    for index, (name, is_logarithmic) in enumerate(zip(covariance.names, covariance.logarithmic, strict=True)):
        if name not in model.by_name or model.by_name[name].log == is_logarithmic:
            continue
        if is_logarithmic:
            gradient[:, index] *= values[name]
        else:
            gradient[:, index] *= 1 / values[name]
    return gradient


def _half_widths(result: Result, states: Mapping[str, Array], value: Array) -> tuple[Array, Array]:
    """Return the confidence and prediction bands before any widening, by linear propagation of the covariance."""
    if result.record.spreads:
        return result.record.spreads(space_at(result, states))
    covariance = result.covariance
    scatter: float | Array | None = result.statistics.scatter
    if not covariance or scatter is None:
        return np.full((2, len(value)), np.nan), np.full((2, len(value)), np.nan)
    gradient = _gradient(result, states, len(value))
    standard_error = np.linalg.norm(gradient @ np.array(covariance.factor), axis=1)
    if not result.statistics.scatter_is_relative:
        scatter = scatter / value
    confidence = covariance.t_factor * standard_error
    prediction = covariance.t_factor * np.hypot(standard_error, scatter)
    return np.tile(confidence, (2, 1)), np.tile(prediction, (2, 1))


def _widen(result: Result, states: Mapping[str, Array], bands: Array) -> tuple[Array, Any]:
    """Return the bands widened for extrapolation, gaps and the source's uncertainty, and where that is calibrated."""
    if result.context.interval_rule:
        bands, is_calibrated = rule_named(result.context.interval_rule).bands(result, states, bands)
    else:
        bands, is_calibrated = widened_bands(result, states, bands)
    for table in result.context.width_tables(result.record.basis):
        if table.variable is not None and table.variable in states:
            tabulated = np.interp(states[table.variable], table.nodes, table.half_widths)
            bands = np.hypot(bands, tabulated)
    return bands, is_calibrated


def evaluate(result: Result, states: Mapping[str, Array], widened: bool = True) -> Evaluation:
    """Return the fitted quantity and its 95% bands at some states.

    Args:
        result: A fit.
        states: Every input of the model, as arrays of shape (n,) in SI units.
        widened: Whether the bands allow for extrapolation, gaps in the data and the uncertainty of their source.

    Returns:
        Values of shape (n,) in Pa·s or m²/s, and bands of shape (2, n) in ln η.
    """
    value = np.exp(log_values(result, states))
    bands = np.full((2, 2, len(value)), np.nan)
    is_calibrated = np.ones(len(value), dtype=bool)
    known = np.isfinite(value)
    if known.any():
        known_states = {name: values[known] for name, values in states.items()}
        with np.errstate(all="ignore"):
            known_bands = np.array(_half_widths(result, known_states, value[known]))
            if widened:
                known_bands, is_calibrated[known] = _widen(result, known_states, known_bands)
        bands[..., known] = known_bands
    return Evaluation(value, confidence=bands[0], prediction=bands[1], is_calibrated=is_calibrated)


def _states_to_compare(result: Result, states: Mapping[str, Array]) -> Mapping[str, Array]:
    """Return the states to compare with the data's range. A look-up's pressure is judged with its phase instead."""
    if result.model != REFERENCE:
        return states
    return {name: values for name, values in states.items() if name != "pressure"}


def _flags(result: Result, states: Mapping[str, Array], curve: Evaluation, unknowable: Any) -> dict[WarningCode, Any]:
    """Return, for each warning, a mask of the states that it applies to."""
    model = result.record
    has_value = np.isfinite(curve.value) & ~unknowable
    no_density = np.zeros(len(has_value), dtype=bool)
    if "density" in model.inputs:
        no_density = np.isnan(states["density"])
    beyond = is_outside_data(result, _states_to_compare(result, states))
    has_interval = np.isfinite(curve.prediction[0])
    flags = {
        WarningCode.EXTRAPOLATED: beyond | unknowable,
        WarningCode.NEVER_VARIED: unknowable,
        WarningCode.NO_DENSITY: no_density,
        WarningCode.LOWER_LIMIT: beyond & has_value & ~curve.is_calibrated & has_interval,
        WarningCode.UNDEFINED: np.isnan(curve.value) & ~no_density & ~unknowable,
    }
    if model.pole:
        pole = model.pole(space_at(result, states))
        coldest = result.range["temperature"][0]
        is_near = states["temperature"] - pole < _NEAR_POLE_SHARE * (coldest - pole)
        flags[WarningCode.NEAR_POLE] = has_value & is_near
    if "temperature" in model.inputs and "density" not in model.inputs:
        flags[WarningCode.TURNS_UPWARD] = has_value & _rises_with_temperature(result, states, curve.value)
    return flags


def _rule_warnings(result: Result, states: Mapping[str, Array]) -> list[tuple[Notice, Any]]:
    """Return the warnings of the result's interval rule, each with a mask of the states that it applies to."""
    if not result.context.interval_rule:
        return []
    rule = rule_named(result.context.interval_rule)
    if not hasattr(rule, "warnings"):
        return []
    return list(rule.warnings(result, states))


def _rises_with_temperature(result: Result, states: Mapping[str, Array], value: Array) -> Any:
    warmer = {**states, "temperature": states["temperature"] * (1 + _TEMPERATURE_STEP)}
    rises = np.exp(log_values(result, warmer)) > value * (1 + _LEAST_RISE)
    # A fit to one isotherm has no slope in temperature, only what its form happens to imply.
    low, high = result.range["temperature"]
    has_slope = high - low > tolerance("temperature", low)
    return rises & has_slope


def _interval(value: float | None, below: float, above: float) -> list[float | None] | None:
    """Return the interval that reaches so far in ln η around a value. An end is None where there is no bound."""
    if value is None:
        return None
    magnitude = abs(math.log(value))
    # Written with `not`, so that a half-width of NaN gives no interval.
    if not magnitude + below < LARGEST_LOG:
        return None
    upper = None
    if magnitude + above < LARGEST_LOG:
        upper = value * math.exp(above)
    return [value * math.exp(-below), upper]


def notice_of(code: WarningCode, **details: str) -> Row:
    """Return a warning as a row of predictions holds it. `details` fill the blanks in its message."""
    message = WARNINGS[code].format(**details)
    return dict(vars(Notice(code, message)))


def _columns(result: Result, states: Mapping[str, Array], value: Array) -> dict[str, list[float]]:
    """Return the states, both kinds of viscosity and a flow curve's stress, as lists."""
    density = states.get("density", np.full(len(value), np.nan))
    columns = {name: values.tolist() for name, values in states.items()}
    if result.quantity == "kinematic_viscosity":
        columns["viscosity"] = (value * density).tolist()
        columns["kinematic_viscosity"] = value.tolist()
    else:
        columns["viscosity"] = value.tolist()
        columns["kinematic_viscosity"] = (value / density).tolist()
    if "shear_rate" in result.record.inputs:
        columns["shear_stress"] = (np.array(columns["viscosity"]) * states["shear_rate"]).tolist()
    return columns


def _row(result: Result, columns: Mapping[str, list[float]], index: int) -> Row:
    """Return the labels, state and viscosity of one prediction, with None for what is unknown."""
    row: Row = {"model": result.model, "liquid": result.liquid, "group": result.group, "temperature": None}
    if result.record.basis:
        row["mole_fraction"] = None
    for name, values in columns.items():
        if math.isfinite(values[index]):
            row[name] = values[index]
        else:
            row[name] = None
    if row["viscosity"] is None:
        row["quantity"] = result.quantity
    else:
        row["quantity"] = "viscosity"
    return row


def with_source(row: Row, result: Result) -> Row:
    """Return a look-up's row with what was found, what the value rests on, and the warnings about the name."""
    return row | {
        "warnings": row["warnings"] + [dict(vars(notice)) for notice in result.warnings],
        "source": result.provenance.source,
        "valid_range": list(result.range["temperature"]),
        "found_as": result.context.get("found_as"),
    }


def predict(result: Result, **states: ArrayLike) -> Predictions:
    """Return the viscosity at new states, with its 95% confidence and prediction intervals.

    Args:
        result: A fit.
        **states: By variable, as SI numbers, arrays or Pint quantities: `temperature` (K), `pressure` (Pa),
            `density` (kg/m³), `shear_rate` (1/s), `mole_fraction`, `mass_fraction`, `volume_fraction`,
            `molality` (mol/kg) or `molarity` (mol/m³). Further components are `mole_fraction_2` and so on.

    Returns:
        A list with one row for each state. Its keys are arrays too: `.viscosity` (Pa·s), `.kinematic_viscosity`
        (m²/s), `.ci95` and `.pi95` (pairs), `.extrapolated`. What is unknown is None in a row and NaN in an array.
        A fit against shear rate gives `.shear_stress` (Pa) too.
    """
    all_states = complete_states(result, states)
    curve = evaluate(result, all_states)
    unknown_effects = unknown_effect_masks(result, _states_to_compare(result, all_states))
    unknowable = np.zeros(len(curve.value), dtype=bool)
    for mask in unknown_effects.values():
        unknowable |= mask

    phase_findings: list[Finding] = []
    if result.model == REFERENCE:
        phase_findings = findings(result, all_states)
    withheld = np.zeros(len(curve.value), dtype=bool)
    for finding in phase_findings:
        if finding.withholds:
            withheld |= finding.mask

    # A state whose number is withheld has its reason, and needs no remarks on the curve.
    flags = {code: (mask & ~withheld).tolist() for code, mask in _flags(result, all_states, curve, unknowable).items()}
    unknown_variables = " or ".join(map(name_in_words, unknown_effects))
    notices = {code: notice_of(code, variable=unknown_variables) for code in flags}
    own_warnings = _rule_warnings(result, all_states)
    own_warnings += [(finding.notice, finding.mask) for finding in phase_findings]
    caveats = [notice for notice in result.warnings if notice.code == WarningCode.ASSUMES_PURE_LIQUID]
    columns = _columns(result, all_states, np.where(unknowable | withheld, np.nan, curve.value))
    confidence = curve.confidence.T.tolist()
    prediction = curve.prediction.T.tolist()

    rows = Predictions()
    for index in range(len(curve.value)):
        row = _row(result, columns, index)
        value = row[row["quantity"]]
        row["ci95"] = _interval(value, *confidence[index])
        row["pi95"] = _interval(value, *prediction[index])
        codes = [code for code, mask in flags.items() if mask[index]]
        row["extrapolated"] = WarningCode.EXTRAPOLATED in codes or bool(withheld[index])
        row["warnings"] = [dict(notices[code]) for code in codes]
        row["warnings"] += [dict(vars(notice)) for notice, mask in own_warnings if mask[index]]
        if result.model == REFERENCE:
            row = with_source(row, result)
        elif row["pi95"]:
            row["warnings"] += [dict(vars(notice)) for notice in caveats]
        rows.append(row)
    return rows
