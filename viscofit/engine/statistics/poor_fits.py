"""Recognise a fit that is too poor to derive anything from, and withhold its derived values."""

from dataclasses import replace

import numpy as np

from viscofit.codes import WarningCode
from viscofit.errors import Notice
from viscofit.results.curve import inputs_of, log_values
from viscofit.results.result import Estimate, Result

# In per cent. No viscometer scatters this much, so a curve that misses by more does not describe the data.
LARGEST_MISS_PERCENT = 25.0


def is_too_poor(result: Result) -> bool:
    """Return whether the curve misses its data by more than `LARGEST_MISS_PERCENT` on average.

    A robust loss leaves outliers far from the curve on purpose, so the median miss decides there.
    """
    if result.statistics.aad_percent <= LARGEST_MISS_PERCENT:
        return False
    if result.provenance.settings["loss"] == "linear" or result.data is None:
        return True
    log_fitted = log_values(result, inputs_of(result, result.data))
    log_observed = np.log(result.data.columns[str(result.quantity)])
    percent_misses = 100 * np.abs(np.expm1(log_fitted - log_observed))
    return float(np.median(percent_misses)) > LARGEST_MISS_PERCENT


def without_unfounded_values(result: Result) -> Result:
    """Return the result, less its derived values if the fit is too poor or the viscosities are implausible."""
    if all(estimate.value is None for estimate in result.derived.values()):
        return result
    # A paper's model is reported in the paper's own terms however it fits, since how it fits is the finding.
    if result.record.origin != "paper" and is_too_poor(result):
        message = f"no derived value is given, because the mean absolute deviation is over {LARGEST_MISS_PERCENT:g}%"
        warnings = [*result.warnings, Notice(WarningCode.VALUES_WITHHELD, message)]
        return replace(result, derived=_blanked(result, "the fit is too poor"), warnings=warnings)
    if result.warns(WarningCode.IMPLAUSIBLE_VISCOSITY):
        return replace(result, derived=_blanked(result, "the viscosity's unit may be wrong"))
    return result


def _blanked(result: Result, reason: str) -> dict[str, Estimate]:
    derived = dict(result.derived)
    for name, estimate in result.derived.items():
        if estimate.value is not None:
            derived[name] = Estimate(None, unit=estimate.unit, note=reason, published=estimate.published)
    return derived
