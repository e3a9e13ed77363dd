"""Readings at one set point share its error, so the fit is made to the set points and not to the readings."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viscofit.constants import Array
from viscofit.data.replicates import Labels, set_point_means, set_points
from viscofit.engine.problem.least_squares import Problem
from viscofit.engine.solve.robust import median_scale
from viscofit.engine.solve.solver import solve

# A reading is stray if it lies this many robust standard deviations from its set point's median. The bar is high
# because a median of few readings gives a rough scale.
_STRAY_DEVIATIONS = 8
# In ln η. Smaller differences are below what a viscometer resolves.
_SMALLEST_STRAY = 0.005


class Replicates(NamedTuple):
    """How the rows group into set points, and the pure error of a one-way analysis of variance."""

    # Each row's set point, shape (rows,), and each set point's number of readings, shape (set points,).
    labels: Labels
    counts: Array
    # The standard deviation of one reading about its set point's mean, as a weighted residual and relative.
    within: float
    repeatability: float
    # Rows that are far from the other readings of their set point.
    strays: list[int]

    def lack_of_fit(self, relative_scatter: float) -> float:
        """Return what is left of the set points' scatter about the curve once their own noise is taken out."""
        variance_of_means = self.repeatability**2 * float(np.mean(1 / self.counts))
        return math.sqrt(max(relative_scatter**2 - variance_of_means, 0))

    def of_one_reading(self, scatter: float) -> float:
        """Convert the scatter of the set points' means about the curve into that of single readings."""
        averaged_away = self.within**2 * float(np.mean(1 - 1 / self.counts))
        return math.sqrt(scatter**2 + averaged_away)


def find_replicates(rows: Problem, columns: Mapping[str, Array]) -> Replicates | None:
    """Group the rows into set points, or return None if they are not replicates.

    A column that the model allows to vary without using it tells set points apart too.
    """
    covered = {name: values for name, values in columns.items() if name in rows.model.covers}
    labels = set_points({**rows.inputs, **covered})
    if labels is None:
        return None
    counts = np.bincount(labels)
    dof = len(labels) - len(counts)
    from_mean = rows.log_observed - set_point_means(labels, rows.log_observed, rows.weights**2)[labels]
    weighted = from_mean * rows.weights
    from_median = rows.log_observed - _medians(labels, rows.log_observed)[labels]
    limit = max(_STRAY_DEVIATIONS * median_scale(from_median, dof), _SMALLEST_STRAY)
    # Of two readings that disagree, neither can be called the stray.
    is_stray = (np.abs(from_median) > limit) & (counts[labels] > 2)
    return Replicates(
        labels,
        counts.astype(float),
        within=math.sqrt(float(weighted @ weighted) / dof),
        repeatability=math.sqrt(float(from_mean @ from_mean) / dof),
        strays=np.flatnonzero(is_stray).tolist(),
    )


def _medians(labels: Labels, values: Array) -> Array:
    ordered = values[np.lexsort((values, labels))]
    counts = np.bincount(labels)
    starts = np.cumsum(counts) - counts
    lower_middle = ordered[starts + (counts - 1) // 2]
    upper_middle = ordered[starts + counts // 2]
    return np.asarray((lower_middle + upper_middle) / 2)


def set_point_problem(rows: Problem, replicates: Replicates, robust: bool) -> Problem:
    """Return the problem with one row for each set point: the mean of its readings, or their median if `robust`.

    Set points with unequal numbers of readings are weighted as in a random-effects model.
    """
    labels = replicates.labels
    counts = replicates.counts
    squared_weights = rows.weights**2
    if robust:
        log_observed = _medians(labels, rows.log_observed)
    else:
        log_observed = set_point_means(labels, rows.log_observed, squared_weights)
    problem = replace(
        rows,
        inputs={name: set_point_means(labels, values, squared_weights) for name, values in rows.inputs.items()},
        log_observed=log_observed,
        weights=np.sqrt(set_point_means(labels, squared_weights)),
    )
    dof = len(counts) - len(rows.free)
    if np.ptp(counts) == 0 or replicates.within == 0 or dof < 1:
        return problem
    # More readings reduce a set point's variance only as far as repeatability, and not its own error, limits it.
    variance_within = replicates.within**2 / counts
    variance_between = max(problem.misfit(solve(problem)) / dof - float(variance_within.mean()), 0)
    factors = 1 / np.sqrt(variance_between + variance_within)
    geometric_mean = np.exp(np.log(factors).mean())
    return replace(problem, weights=problem.weights * factors / geometric_mean)
