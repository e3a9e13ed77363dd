"""Lay out a fit's equation and its table of estimates, as a paper would print them."""

import math
import re
from typing import NamedTuple

import numpy as np

from viscofit.algebra.notation import Latex, MathML, PlainText
from viscofit.models.alternatives import implied_ties
from viscofit.models.log_viscosity import log_model
from viscofit.models.parts import FITTED_UNIT, Derived, Parameter
from viscofit.models.temperature.common import reference_is_far
from viscofit.presentation import Column, Row, Symbol, Table, TypesetEquation, percent_deviation
from viscofit.quantities import FRACTIONS, basis_of, quantity
from viscofit.report.rendering.escaping import pretty_unit
from viscofit.report.rounding import with_error
from viscofit.results.curve import inputs_of, middle_state, space_at
from viscofit.results.result import Estimate, Result
from viscofit.units.display import Display, Unit

# In ln η: coefficients that give the curve back this closely are as good as the exact ones.
_CLOSE_ENOUGH = 1e-4
# Rounding may also move the curve by this fraction of the rms residual, which the scatter hides.
_FRACTION_OF_SCATTER = 0.2
# Coefficients that need extra digits get at least the first number. The second reproduces any float exactly.
_FEWEST_EXTRA_DIGITS = 5
_EXACT_DIGITS = 17
# The rounded curve is checked at no more rows than this, so that a large file stays quick.
_MOST_STATES_CHECKED = 200


class _Entry(NamedTuple):
    """A parameter or derived value: the model's description of it, and its estimate."""

    about: Parameter | Derived
    estimate: Estimate


def display_of(result: Result) -> Display:
    """Return the units in which a result is shown, which are those of its data."""
    return Display(result.provenance.units or {})


def shown_title(result: Result) -> str:
    """Return the result's title, with any conditions in it written in the units of its data."""
    return display_of(result).relabelled(result.title)


def _unused_terms(result: Result) -> set[str]:
    """Return the parameters that the model itself, and not the user, held at zero."""
    set_by_user = result.provenance.settings.get("parameters") or {}
    unused = set()
    for name, estimate in result.parameters.items():
        if estimate.value == 0 and not estimate.vary and name not in set_by_user:
            unused.add(name)
    return unused


def equation_of(result: Result) -> TypesetEquation:
    """Return the fitted equation as text, LaTeX and MathML, without its unused terms."""
    return TypesetEquation(equation_text(result), _written(result, Latex), _written(result, MathML))


def equation_text(result: Result) -> str:
    """Return the fitted equation as plain text, without its unused terms."""
    return _written(result, PlainText) or result.record.equation


def _written(result: Result, notation: type[PlainText]) -> str:
    return result.record.written(notation, str(result.quantity), _unused_terms(result))


def unit_of(about: Parameter | Derived, estimate: Estimate, result: Result) -> Unit:
    """Return the unit in which a parameter or derived value is shown."""
    display = display_of(result)
    if isinstance(about, Derived) and about.quantity:
        return display.unit(about.quantity)
    if about.shown:
        return Unit(*about.shown)
    if about.unit == FITTED_UNIT:
        return display.unit(str(result.quantity))
    return Unit(pretty_unit(estimate.unit))


def _entries(result: Result) -> list[_Entry]:
    """Return the parameters in use, followed by the derived values that could be computed."""
    model = result.record
    unused = _unused_terms(result)
    entries = []
    for name, estimate in result.parameters.items():
        if name not in unused:
            about = model.by_name.get(name) or Parameter(name)
            entries.append(_Entry(about, estimate))
    for derived in model.derived:
        if derived.name in result.derived and result.derived[derived.name].value is not None:
            entries.append(_Entry(derived, result.derived[derived.name]))
    return entries


def _is_derived(about: Parameter | Derived, result: Result) -> bool:
    return isinstance(about, Derived) or about.name in implied_ties(result.record, ())


def _has_ordinary_role(about: Parameter | Derived, estimate: Estimate, result: Result) -> bool:
    """Return whether a value was simply fitted or derived, as a reader would assume without being told."""
    if estimate.extrapolated:
        return False
    if _is_derived(about, result):
        return True
    return estimate.vary and not estimate.expr and not estimate.shared


def _role(about: Parameter | Derived, estimate: Estimate, result: Result) -> str:
    """Return the word that says how a value was obtained, or the tie that the user gave it."""
    if _is_derived(about, result):
        return "derived"
    if estimate.expr:
        return f"= {estimate.expr}"
    if estimate.shared:
        return "shared"
    if estimate.vary:
        return "fitted"
    return "fixed"


def _row(about: Parameter | Derived, estimate: Estimate, result: Result) -> Row:
    unit = unit_of(about, estimate, result)
    symbol = result.record.symbol(about.name)
    # Only a single name can be typeset as a symbol; an expression stays as text.
    if not re.search(r"[ /*‡]", symbol):
        symbol = Symbol(symbol)
    limits: list[float | None] = []
    for limit in estimate.ci95 or ():
        if limit is None:
            limits.append(None)
        else:
            limits.append(unit(limit))
    standard_error = None
    if estimate.stderr:
        standard_error = estimate.stderr / unit.scale
    value_text, error_text, interval_text = with_error(unit(estimate.value), standard_error, limits)
    role = _role(about, estimate, result)
    if estimate.extrapolated:
        role += "*"
    return {
        "symbol": symbol,
        "name": about.name,
        "value": value_text,
        "stderr": error_text or None,
        "unit": unit.label,
        "ci95": interval_text or None,
        "role": role,
        "meaning": about.meaning,
    }


def estimates_table(result: Result, notes: list[str]) -> Table:
    """Return the table of parameters and derived values, with `notes` below its own remarks."""
    entries = _entries(result)
    rows = [_row(about, estimate, result) for about, estimate in entries]
    roles_are_ordinary = all(_has_ordinary_role(about, estimate, result) for about, estimate in entries)
    columns = []
    if any(row["symbol"] != row["name"] for row in rows):
        columns.append(Column("symbol", ""))
    columns += [
        Column("name", "name"),
        Column("value", "value", align_right=True),
        Column("stderr", "std. error", align_right=True),
        Column("unit", "unit"),
        Column("ci95", "95% interval", align_right=True),
        Column("role", "", optional=roles_are_ordinary),
        Column("meaning", "", optional=True),
    ]
    filled = [column for column in columns if any(row[column.key] for row in rows)]

    remarks = []
    extrapolated = [entry.estimate for entry in entries if entry.estimate.extrapolated]
    if any(estimate.stderr for estimate in extrapolated):
        remarks.append("* A long extrapolation; its error assumes that the model holds that far.")
    elif extrapolated:
        remarks.append("* A long extrapolation from the data.")
    at_reference = [entry.about.name for entry in entries if entry.about.at_reference]
    if at_reference and "T_ref" not in constants_of(result):
        temperature = _reference_temperature_text(result)
        remarks.append(_reference_remark(result, at_reference, temperature))
        for row, entry in zip(rows, entries, strict=True):
            if entry.about.at_reference:
                row["meaning"] = entry.about.meaning.replace("T_ref", temperature)
    digits = _needed_digits(result, rows)
    if digits:
        remarks.append(_digits_remark(result, digits))
    return Table("parameters", "", filled, rows, [*remarks, *notes])


def _reference_temperature_text(result: Result) -> str:
    if "T_ref" in result.context:
        return display_of(result).span("temperature", result.context["T_ref"])
    return "T_ref"


def _reference_remark(result: Result, at_reference: list[str], temperature: str) -> str:
    """Return the sentence that says which values hold at the reference temperature."""
    names = set(at_reference)
    for derived in result.record.derived:
        if derived.far is reference_is_far and derived.name in result and result[derived.name]:
            names.add(derived.name)
    if len(names) == 1:
        return f"{at_reference[0]} is at {temperature}."
    return f"Derived values are at {temperature}."


def _digits_remark(result: Result, digits: int) -> str:
    values = []
    for about, estimate in _entries(result):
        if estimate.vary or estimate.expr:
            unit = unit_of(about, estimate, result)
            values.append(f"{about.name} = {unit(estimate.value):.{digits}g} {unit.label}".strip())
    return f"To compute the curve, use these digits: {', '.join(values)}."


def constants_of(result: Result) -> dict[str, str]:
    """Return each constant that the formula reads, by name, as text such as "T_ref = 300 K"."""
    model = result.record
    return {
        one.name: f"{model.symbol(one.name)} = {result.context[one.name]:.6g} {pretty_unit(one.unit)}".strip()
        for one in model.standard_form.constants
    }


def formula_units(result: Result) -> list[str]:
    """Return phrases such as "T in K", for each quantity that the equation takes in another unit than the tables."""
    display = display_of(result)
    model = result.record
    names = [name for name in model.inputs if name in ("temperature", "pressure") or basis_of(name) in FRACTIONS]
    # A prefactor carries the unit of the viscosity. Without one, the equation gives it in SI units.
    has_prefactor = any(about.unit == FITTED_UNIT or about.shown for about in model.parameters if about.log)
    if not has_prefactor and model.parsed and not model.outline:
        if model.parsed.equation.gives_stress:
            names.append("shear_stress")
        else:
            names.append(str(result.quantity))
    phrases = []
    for name in names:
        shown_unit = display.unit(name)
        if shown_unit.scale != 1 or shown_unit.offset != 0:
            si_unit = pretty_unit(quantity(name).unit) or "parts of 1"
            phrases.append(f"{quantity(name).symbol} in {si_unit}")
    return phrases


def _needed_digits(result: Result, rows: list[Row]) -> int | None:
    """Return the significant digits that reproduce the curve, or None if those in `rows` already do.

    Correlated coefficients, each rounded to its own error, can give a curve far from the fitted one.
    """
    states = _sample_states(result)
    units = {}
    for about, estimate in _entries(result):
        if about.name in result.values:
            units[about.name] = unit_of(about, estimate, result)
    free = [name for name in units if result.parameters[name].vary or result.parameters[name].expr]
    if not free:
        return None
    tolerance = max(_FRACTION_OF_SCATTER * result.statistics.rms_log, _CLOSE_ENOUGH)
    with np.errstate(all="ignore"):
        exact = log_model(result.record, space_at(result, states))

        def reproduces_curve(shown: dict[str, float]) -> bool:
            si_values = {name: value * units[name].scale for name, value in shown.items()}
            rounded = log_model(result.record, space_at(result, states) | si_values)
            return bool(np.abs(rounded - exact).max() < tolerance)

        as_printed = {row["name"]: float(row["value"]) for row in rows if row["name"] in free}
        if reproduces_curve(as_printed):
            return None
        unrounded = {name: units[name](result.values[name]) for name in free}
        for digits in range(_FEWEST_EXTRA_DIGITS, _EXACT_DIGITS):
            if reproduces_curve({name: float(f"{value:.{digits}g}") for name, value in unrounded.items()}):
                return digits
    return _EXACT_DIGITS


def _sample_states(result: Result) -> dict[str, np.ndarray]:
    """Return evenly spaced rows of the data, or the middle of the range for a saved result, which has none."""
    if result.data is None:
        return middle_state(result)
    step = math.ceil(len(result.data) / _MOST_STATES_CHECKED)
    return {name: values[::step] for name, values in inputs_of(result, result.data).items()}


def published_table(result: Result) -> Table | None:
    """Return the table of our estimates beside a paper's, or None if no value has a published counterpart."""
    rows = []
    for about, estimate in _entries(result):
        if estimate.published is None:
            continue
        unit = unit_of(about, estimate, result)
        row = _row(about, estimate, result)
        row["ours"] = unit(estimate.value)
        row["published"] = unit(estimate.published)
        row["difference"] = percent_deviation(estimate.value, estimate.published)
        rows.append(row)
    if not rows:
        return None

    notes = []
    published_deviation = result.statistics.published_aad_percent
    if published_deviation is not None:
        notes.append(
            f"On these data we compute a mean deviation of {published_deviation:.3g}% with the published parameters, "
            f"and {result.statistics.aad_percent:.3g}% with ours."
        )
    elif "published_aad_percent" in result.statistics:
        notes.append("With the published parameters the model diverges within the range of these data.")
    columns = [
        Column("symbol", ""),
        Column("ours", "ours"),
        Column("published", "published"),
        Column("unit", "unit"),
        Column("difference", "difference", "%", spec="+.1f"),
    ]
    return Table("published", "Beside the paper", columns, rows, notes)
