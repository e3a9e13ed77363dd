"""How well a curve fits its data."""

import math

import numpy as np

from viscofit.arrays import extremes
from viscofit.constants import Array
from viscofit.engine.options import FitOptions
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.problem.preparation import PreparedFit
from viscofit.engine.statistics.uncertainty import Linearised
from viscofit.results.records import Statistics

# Models within this much AICc of each other both have substantial support.
CLEAR_AICC_GAIN = 2.0


def corrected_akaike(misfit: float, size: int, parameters: int) -> float | None:
    """Return AICc for the sum of squares `misfit` of `size` points, or None if they are too few or fit exactly."""
    # The scatter is estimated too, so it counts as a parameter.
    count = parameters + 1
    if size <= count + 1 or misfit <= 0:
        return None
    return size * math.log(misfit / size) + 2 * count + 2 * count * (count + 1) / (size - count - 1)


def _percent_deviations(log_fitted: Array, problem: Problem) -> Array:
    return 100 * np.abs(np.expm1(log_fitted - problem.log_observed))


def fit_statistics(prepared: PreparedFit, values: Values, fit: Linearised, options: FitOptions) -> Statistics:
    """Return a fit's statistics. Deviations cover every row, even where the fit was made to set points."""
    problem = prepared.every_row
    replicates = prepared.replicates
    size = len(prepared.dataset)
    misfit = float(fit.residuals @ fit.residuals)
    log_fitted = fit.log_fitted
    sum_of_squares = misfit
    if replicates:
        log_fitted = problem.log_fitted(values)
        sum_of_squares = problem.misfit(values)
    log_deviations = log_fitted - problem.log_observed
    percent_deviations = _percent_deviations(log_fitted, problem)
    _, largest_percent = extremes(percent_deviations)
    reduced_chi_square = None
    if prepared.weighted and fit.dof:
        reduced_chi_square = fit.misfit / fit.dof
    statistics = Statistics(
        n=size,
        dof=fit.dof,
        rms_log=math.sqrt(log_deviations @ log_deviations / size),
        aad_percent=float(percent_deviations.sum()) / size,
        max_percent=largest_percent,
        aicc=corrected_akaike(misfit, len(fit.residuals), len(problem.free)),
        sum_of_squares=sum_of_squares,
        reduced_chi_square=reduced_chi_square,
        scatter=_scatter_of_one_reading(prepared, fit),
        scatter_is_relative=prepared.weighted or options.residuals != "absolute",
    )
    if replicates:
        between = fit.log_fitted - prepared.problem.log_observed
        statistics["set_points"] = len(between)
        statistics["repeatability"] = replicates.repeatability
        statistics["lack_of_fit"] = replicates.lack_of_fit(math.sqrt(between @ between / max(fit.dof, 1)))
    statistics.update(prepared.own_statistics)
    if prepared.published and prepared.published.keys() >= problem.free.keys():
        statistics["published_aad_percent"] = _published_aad_percent(prepared, values)
    return statistics


def _scatter_of_one_reading(prepared: PreparedFit, fit: Linearised) -> float | None:
    """Return the standard deviation about the curve of one reading with a typical weight."""
    scatter = fit.scatter
    if scatter is None:
        return None
    if prepared.replicates:
        scatter = prepared.replicates.of_one_reading(scatter)
    if prepared.weighted:
        scatter = scatter / float(np.median(prepared.every_row.weights))
    return scatter


def _published_aad_percent(prepared: PreparedFit, values: Values) -> float | None:
    """Return the mean absolute deviation with the paper's parameters, or None if they put a pole in the data."""
    problem = prepared.every_row
    published = {name: value for name, value in prepared.published.items() if name in problem.model.by_name}
    deviation = float(_percent_deviations(problem.log_fitted(values | published), problem).mean())
    if not math.isfinite(deviation):
        return None
    return deviation
