"""Read results back from JSON or JSON Lines."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from viscofit.codes import WarningCode
from viscofit.errors import DataError, Notice, ViscofitError
from viscofit.quantities import BASES, MOST_COMPONENTS
from viscofit.reading import limits
from viscofit.reading.formats.json_size import check_json_size
from viscofit.reading.parsing.decoding import display_name, read_text
from viscofit.results.curve import log_values, middle_state, space_at
from viscofit.results.records import CONTEXT_TABLES, Covariance, Provenance, Statistics, conforms
from viscofit.results.result import SCHEMA, Estimate, Result

# The next character that is neither white space nor a byte-order mark.
_CONTENT = re.compile(r"[^\s\ufeff]")
# The type of each field that a result takes from its JSON record as it stands.
_FIELD_TYPES = {
    "model": str,
    "liquid": str | None,
    "group": str | None,
    "quantity": str | None,
    "range": dict,
    "context": dict,
    "details": dict,
    "notes": list[str],
}
_ESTIMATE_TYPES = {"value": float | None, "stderr": float | None, "ci95": list[float | None] | None, "unit": str}


def load_results(source: str | Path) -> list[Result]:
    """Read saved fits.

    Args:
        source: A file from `viscofit fit --format json` or `jsonl`, or "-" for standard input.

    Returns:
        Every result in it, in SI units.
    """
    name = display_name(source)
    text = read_text(source, limits.JSON_BYTES)
    check_json_size(text, name, "save fewer fits in a file")
    decoder = json.JSONDecoder()
    position = 0
    results = []
    while content := _CONTENT.search(text, position):
        try:
            saved, position = decoder.raw_decode(text, content.start())
            if not isinstance(saved, list):
                saved = [saved]
            results += [restore_result(record) for record in saved]
        except (ValueError, RecursionError, ViscofitError) as error:
            first_line = text.count("\n", 0, content.start()) + 1
            line = getattr(error, "lineno", first_line)
            problem = "this is not JSON; save a fit with `viscofit fit ... --format json`"
            if isinstance(error, ViscofitError):
                problem = str(error)
            raise DataError(f"{name}, line {line}: {problem}") from None
    if not results:
        raise DataError(f"{name} holds no result")
    return results


def restore_result(saved: Any) -> Result:
    """Return the result that a JSON record describes.

    Numbers from a file end up in formulas and generated code, so everything is checked.
    """
    if not isinstance(saved, dict) or not {"schema", "parameters"} <= saved.keys():
        raise DataError("this is not a fit result; save one with `viscofit fit ... --format json`")
    if saved["schema"] != SCHEMA:
        raise DataError(f"the result has schema {saved['schema']!r} and this viscofit reads {SCHEMA}; upgrade it")
    try:
        result = _result(saved)
        if not result.failed:
            _check(result)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        problem = str(error)
        if isinstance(error, KeyError):
            problem = f"it lacks {error}"
        raise DataError(f"the result is damaged ({problem}); run the fit again") from None
    return result


def _require(saved: dict[str, Any], kinds: dict[str, Any]) -> None:
    """Raise an error unless each key of `kinds` is present and has that type."""
    for key, kind in kinds.items():
        if not conforms(saved[key], kind):
            raise ValueError(f"{key} is wrong")


def _result(saved: dict[str, Any]) -> Result:
    _require({"equation": None} | saved, _FIELD_TYPES | {"equation": str | None})
    failed = saved["status"] == "failed"
    fields = {key: saved[key] for key in _FIELD_TYPES}
    warnings = [Notice.from_saved(str(notice["code"]), str(notice["message"])) for notice in saved["warnings"]]
    # Before results had shapes, only this warning told that a mixture was fitted by mass.
    if "shape" not in fields["context"] and any(notice.code == WarningCode.MASS_FRACTION_AS_IS for notice in warnings):
        fields["context"] = fields["context"] | {"shape": {"basis": "mass_fraction", "components": 2}}
        fields["range"] = {name: span for name, span in fields["range"].items() if name != "mole_fraction"}

    parameters = _estimates(saved["parameters"])
    derived = _estimates(saved["derived"])
    covariance = None
    if saved["covariance"] is not None:
        covariance = Covariance.checked(saved["covariance"])
    statistics = Statistics()
    if not failed:
        statistics = Statistics.checked(saved["statistics"])
    provenance = Provenance.checked(saved["provenance"])
    closed_form = None
    if saved.get("closed_form"):
        closed_form = restore_result(saved["closed_form"] | {"closed_form": None})
    return Result(
        failed=failed,
        parameters=parameters,
        derived=derived,
        warnings=warnings,
        covariance=covariance,
        statistics=statistics,
        provenance=provenance,
        equation=saved.get("equation"),
        closed_form=closed_form,
        **fields,
    )


def _estimates(saved: dict[str, Any]) -> dict[str, Estimate]:
    """Return the saved estimates, ignoring any field that this release does not know."""
    estimates = {}
    for name, fields in saved.items():
        _require(fields, _ESTIMATE_TYPES)
        known_fields = {key: value for key, value in fields.items() if key in Estimate.__dataclass_fields__}
        estimates[name] = Estimate(**known_fields)
    return estimates


def _check(result: Result) -> None:
    """Raise an error unless the result has all that a prediction needs."""
    # The shape comes first, because the model is built from it.
    _check_shape(result)
    model = result.record
    for name in model.by_name:
        if result.parameters[name].value is None:
            raise ValueError(f"{name} has no value")
    for span in result.range.values():
        if not conforms(span, list[float]) or len(span) != 2:
            raise ValueError("range is wrong")
    if result.quantity not in model.outputs or not result.range[result.quantity][0] > 0:
        raise ValueError("quantity is not the model's")
    _check_context(result)
    _require(result.provenance.settings, {"residuals": str, "intervals": str})
    _check_covariance(result)
    # This reads whatever else the model needs from its context.
    middle = middle_state(result)
    has_value = np.isfinite(log_values(result, middle)).any()
    if model.spreads and has_value:
        with np.errstate(all="ignore"):
            model.spreads(space_at(result, middle))


def _check_shape(result: Result) -> None:
    if not result.context.shape:
        return
    # Imported here, since this builds the mixing rules, which no other result needs.
    from viscofit.models.mixture.mixing_rules import MOST_EXCESS_TERMS

    allowed = {"components": range(2, MOST_COMPONENTS + 1), "basis": BASES}
    # Any other key counts terms of a mixing rule.
    term_counts = range(MOST_EXCESS_TERMS + 1)
    for key, value in dict(result.context.shape).items():
        if value not in allowed.get(key, term_counts):
            raise ValueError("context.shape is wrong")


def _check_context(result: Result) -> None:
    context = result.context
    for constant in result.record.constants:
        _require(dict(context), {constant.name: float})
    _require({"molar_masses": None, **context}, {"molar_masses": list[float] | None})
    _require({"assumed_variables": [], **context}, {"assumed_variables": list[str]})
    _require({"interval_rule": None, **context}, {"interval_rule": str | None})
    for key in context.keys() & CONTEXT_TABLES:
        nodes, values = context[key]
        if not conforms([nodes, values], list[list[float]]) or not 0 < len(nodes) == len(values):
            raise ValueError(f"context.{key} is wrong")


def _check_covariance(result: Result) -> None:
    covariance = result.covariance
    if not covariance:
        return
    parts = (covariance.names, covariance.logarithmic, covariance.factor, covariance.matrix)
    row_counts = {len(part) for part in parts}
    column_counts = {len(row) for row in covariance.factor}
    unknown_names = set(covariance.names) - set(result.parameters)
    if len(row_counts) > 1 or len(column_counts) > 1 or unknown_names:
        raise ValueError("covariance is wrong")
    _require(result.statistics, {"scatter": float})
