"""What the residuals say against a fit: outliers, and a trend that the model misses."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viscofit.arrays import extremes, scaled_to_unit_range
from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.problem.preparation import PreparedFit
from viscofit.engine.solve.solver import solve
from viscofit.engine.statistics.uncertainty import Linearised, linearise, student_factor
from viscofit.errors import FitError, Notice, line_ranges
from viscofit.quantities import name_in_words

# The chance that sound data trip each of the two tests.
_FALSE_ALARM = 0.01
# Smaller misfits than these are below what a viscometer resolves, however significant they are.
_SMALLEST_TREND = 0.002
_SMALLEST_OUTLIER = 0.005
_POOR_FIT_PERCENT = 10.0
_TREND_DEGREE = 5
# Ratios of a row's squared residual to the others' variance: worth a closer look, and beyond any smooth misfit.
_SUSPECT_RATIO = 6.0
_EXTREME_RATIO = 200.0
_MOST_OUTLIERS = 20
# With fewer degrees of freedom, too few are left to estimate the scatter once a test has used its own.
_FEWEST_DOF = 3
# Among more rows than this, a few outliers cannot mask one another.
_MANY_ROWS = 2000
# A deviation in ln η beyond this means that the curve has diverged.
_DIVERGED = 50
# A power with less than this squared norm, or singular value, is one that the parameters already span.
_NEGLIGIBLE_SQUARE = 1e-14
_NEGLIGIBLE_SINGULAR_VALUE = 1e-7
# Two powers are tested together only if one alone explains this share of the sum of squares.
_HINT_OF_TREND = 0.3
# Residuals are smooth if their second differences are below this fraction of their size. Noise gives about 2.4.
_SMOOTH = 0.5


class _Residuals(NamedTuple):
    """Weighted residuals, shape (rows,), with the orthonormal `basis` of what the parameters can change."""

    values: Array
    basis: Array
    dof: int


def trend_notice(variable: str) -> Notice:
    """Return the warning that the residuals follow a curve in `variable`, which is a column's name."""
    message = f"the residuals follow a curve in {name_in_words(variable)}: the model has the wrong shape"
    return Notice(WarningCode.RESIDUAL_TREND, f"{message}, and the intervals, which assume scatter, are too narrow")


def about_residuals(prepared: PreparedFit, values: Values, fit: Linearised, aad_percent: float) -> Iterator[Notice]:
    """Warn of a poor fit, outliers and a trend. `fit` must have the prepared weights, not those of a robust loss."""
    problem = prepared.problem
    dataset = prepared.dataset
    if aad_percent > _POOR_FIT_PERCENT:
        yield Notice(WarningCode.POOR_FIT, f"the fit is poor: its mean absolute deviation is {aad_percent:.1f}%")
    if prepared.replicates and prepared.replicates.strays:
        where = line_ranges(dataset.rows[prepared.replicates.strays].tolist())
        message = f"{where}: far from the other readings at that set point, and still in the fit"
        yield Notice(WarningCode.OUTLIERS, message)
    if problem.model.is_nonparametric:
        return
    residuals = _at_least_squares_optimum(fit)
    suspects = []
    # A table computed from a correlation has no slips in it, only a shape that the model may miss.
    if dataset.has_lines or dataset.origin.kind != "computed":
        suspects = _generalised_esd(residuals, problem.inputs[problem.model.inputs[0]])
    refit = _refit_without(problem, values, fit, suspects)
    if refit:
        yield _outlier_notice(prepared, refit.deviations)
        # An outlier bends the fit and so makes a trend of its own, which is why the trend is sought without it.
        problem = refit.problem
        fit = refit.fit
        residuals = _at_least_squares_optimum(fit)
    deviations = fit.log_fitted - problem.log_observed
    if fit.dof >= 2 and deviations @ deviations > len(deviations) * _SMALLEST_TREND**2:
        for name in problem.model.inputs:
            if _has_trend(problem.inputs[name], residuals, len(problem.model.inputs)):
                yield trend_notice(name)
                return


def _outlier_notice(prepared: PreparedFit, deviations: dict[int, float]) -> Notice:
    if prepared.replicates:
        # The indices are those of set points, each of which stands for several lines.
        lines = prepared.dataset.rows[np.isin(prepared.replicates.labels, list(deviations))]
    else:
        lines = prepared.dataset.rows[list(deviations)]
    distinct_lines = list(dict.fromkeys(lines.tolist()))
    largest = f"{100 * max(deviations.values(), key=abs):+.3g}%"
    if len(deviations) > 1:
        largest = f"up to {largest}"
    to_exclude = ",".join(map(str, distinct_lines[:8]))
    message = (
        f"{line_ranges(distinct_lines)}: {largest} from "
        f"the curve through the other points, but still in the fit; check, or try --exclude {to_exclude}"
    )
    return Notice(WarningCode.OUTLIERS, message)


def _at_least_squares_optimum(fit: Linearised) -> _Residuals:
    """Project the parameters' directions out of the residuals, as the tests assume; a robust or bounded fit has not."""
    return _Residuals(fit.residuals - fit.basis @ (fit.residuals @ fit.basis), fit.basis, fit.dof)


class _Refit(NamedTuple):
    """The fit without the suspect rows, and each outlier's relative deviation from it, by row index."""

    problem: Problem
    fit: Linearised
    deviations: dict[int, float]


def _refit_without(problem: Problem, values: Values, fit: Linearised, suspects: list[int]) -> _Refit | None:
    """Measure the suspects against a fit without them, since an end row pulls any other fit towards itself.

    Returns None if that fit fails, or if no suspect is far enough from it to matter.
    """
    if not suspects:
        return None
    rest = problem.take(np.delete(np.arange(len(problem.weights)), suspects))
    try:
        refitted = solve(rest, values)
    except FitError:
        return None
    from_rest = (problem.log_observed - problem.log_fitted(refitted))[suspects]
    from_all = (problem.log_observed - fit.log_fitted)[suspects]
    # The rest may put a pole before an end row; then only the fit to all can measure it.
    logs = np.where(np.abs(from_rest) < _DIVERGED, from_rest, from_all)
    deviations = {}
    for row, log in zip(suspects, logs, strict=True):
        if abs(log) >= _SMALLEST_OUTLIER:
            deviations[row] = math.expm1(log)
    if not deviations:
        return None
    return _Refit(rest, linearise(rest, refitted), deviations)


def _has_trend(position: Array, residuals: _Residuals, tests: int) -> bool:
    """Return whether a low power of one input explains what the parameters could not, by F tests for added terms.

    The false-alarm rate is shared among the `tests` inputs (Bonferroni's correction).
    """
    low, high = extremes(position)
    if low == high:
        return False
    scaled = scaled_to_unit_range(position)
    # Shape (degree, rows), less what the parameters can already change.
    powers = np.empty((_TREND_DEGREE, len(scaled)))
    powers[0] = scaled
    for index in range(1, _TREND_DEGREE):
        powers[index] = powers[index - 1] * scaled
    powers -= (powers @ residuals.basis) @ residuals.basis.T
    squares = np.vecdot(powers, powers).tolist()
    overlaps = (powers @ residuals.values).tolist()
    # The largest fall in the sum of squares that any one power brings.
    explained = 0.0
    for overlap, square in zip(overlaps, squares, strict=True):
        if square > _NEGLIGIBLE_SQUARE:
            explained = max(explained, overlap * overlap / square)
    total = float(residuals.values @ residuals.values)
    dof = residuals.dof - 1
    variance = max(total - explained, 0.0) / dof
    # The powers are so alike that they amount to about two independent tests, each with two tails.
    if explained > variance * student_factor(dof, _FALSE_ALARM / (4 * tests)) ** 2:
        return True
    if explained < _HINT_OF_TREND * total or residuals.dof < _FEWEST_DOF:
        return False
    # A model that misses two bends leaves each as the scatter in the other's test, so try both at once.
    directions, singular_values, _ = np.linalg.svd(powers[: residuals.basis.shape[1] + 1].T, full_matrices=False)
    leading = directions[:, :2][:, singular_values[:2] > _NEGLIGIBLE_SINGULAR_VALUE]
    components = leading.T @ residuals.values
    unexplained_share = max(1 - components @ components / total, 0.0)
    # This is the exact tail of the F distribution with two degrees of freedom in the numerator.
    p_value = unexplained_share ** ((residuals.dof - 2) / 2)
    return bool(p_value < _FALSE_ALARM / tests)


def _generalised_esd(of_all_rows: _Residuals, position: Array) -> list[int]:
    """Return the indices of outliers, by a generalised extreme studentised deviate (ESD) test.

    The worst row is set aside again and again, so that one outlier cannot mask another.
    """
    size = len(position)
    if of_all_rows.dof < _FEWEST_DOF:
        return []
    residuals = of_all_rows.values
    basis = of_all_rows.basis
    one_minus_leverage = 1 - np.vecdot(basis, basis)
    total = float(residuals @ residuals)
    suspects = []
    confirmed = 0
    a_fifth_of_rows = max(size // 5, 1)
    for step in range(min(a_fifth_of_rows, of_all_rows.dof - 2, _MOST_OUTLIERS)):
        # How far the sum of squares would fall if each row were left out.
        reductions = residuals**2 / np.maximum(one_minus_leverage, 1e-9)
        row = int(reductions.argmax())
        suspects.append(row)
        total = total - reductions[row]
        dof = of_all_rows.dof - step - 1
        # The square of the externally studentised residual.
        ratio = reductions[row] * dof / max(total, 1e-300)
        if ratio < _SUSPECT_RATIO:
            break
        is_significant = ratio > student_factor(dof, _FALSE_ALARM / (2 * size)) ** 2
        if size > _MANY_ROWS and not is_significant:
            break
        # Leaving a row out is the same as giving it a parameter of its own.
        direction = -basis @ basis[row]
        direction[row] += 1
        direction /= math.sqrt(max(one_minus_leverage[row], 1e-9))
        residuals = residuals - direction * (direction @ residuals)
        basis = np.column_stack([basis, direction])
        one_minus_leverage = one_minus_leverage - direction**2
        # Where the other residuals form a smooth curve, its highest point is no outlier unless it is extreme.
        if is_significant and (ratio > _EXTREME_RATIO or not _is_smooth(residuals, position)):
            confirmed = len(suspects)
    return suspects[:confirmed]


def _is_smooth(residuals: Array, position: Array) -> bool:
    ordered = residuals[np.argsort(position, kind="stable")]
    roughness = np.median(np.abs(np.diff(ordered, 2)))
    return bool(roughness < _SMOOTH * np.median(np.abs(ordered)))
