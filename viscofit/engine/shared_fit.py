"""One fit of several series that have some parameters in common.

lmfit moves the shared parameters, and at each step every series is solved for its own. So the cost grows only in
proportion to the number of series, and each keeps the search that makes starting values unnecessary.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from viscofit.constants import Array
from viscofit.engine.fit import build_result, evaluating
from viscofit.engine.options import FitOptions
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.problem.preparation import PreparedFit
from viscofit.engine.solve.methods import EXACT, LEAST_SQUARES
from viscofit.engine.solve.minimiser import Solution
from viscofit.engine.solve.robust import MOST_REWEIGHTINGS, robust_misfit, robust_weights
from viscofit.engine.solve.solver import LEAST_SQUARES_SETTINGS, penalise_undefined, solve
from viscofit.engine.solve.variable_projection import Axis
from viscofit.engine.statistics.uncertainty import Decomposed, Linearised, assemble_linearised
from viscofit.errors import ConfigError, FitError, UnsuitableError
from viscofit.liquids import Liquid
from viscofit.models.parts import Limits
from viscofit.results.result import Result

# Starts are tried at these quantiles of the values that the series would choose alone.
_QUANTILES = np.linspace(0, 1, 7)
_MOST_DESCENTS = 2
# Reweighting has converged when no weight changes by more than this fraction.
_WEIGHT_TOLERANCE = 1e-4
# What is left of a column that the series' own parameters span is only rounding, below this fraction of its norm.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class _SeriesJacobian:
    """One series' Jacobian, with the shared parameters' columns split by projection on its own parameters' columns."""

    own: Decomposed
    # What its own parameters can absorb, in the coordinates of `own.basis`: shape (rank, shared).
    absorbed: Array
    # What they cannot, which alone determines the shared parameters: shape (rows, shared).
    remainder: Array


def fit_together(series: Sequence[tuple[PreparedFit, Liquid]], options: FitOptions) -> list[Result]:
    """Fit several series with one value of each shared parameter.

    Args:
        series: Each series, prepared for the same model, with its liquid.
        options: `options.shared` names the shared parameters.

    Returns:
        A result for each series, in order. Their errors come from the joint covariance and the pooled scatter.
    """
    _require_compatible(series, options)
    names = options.shared
    problems = [prepared.problem for prepared, _ in series]
    with evaluating(problems[0].model):
        limits = {name: _common_limits(name, problems) for name in names}
        problems = [replace(problem, free={**problem.free, **limits}) for problem in problems]
        reweighted, values = _solve_robustly(problems, names, options.loss)
        fits = _linearise_together(problems, reweighted, values, options)
        note = _sharing_note(problems, names)
        results = []
        for (prepared, liquid), problem, own_values, fit in zip(series, reweighted, values, fits, strict=True):
            noted = prepared._replace(notes=[*prepared.notes, note])
            solution = Solution(own_values, f"lmfit {LEAST_SQUARES}")
            results.append(build_result(noted, problem, solution, fit, liquid, options))
    return results


def _require_compatible(series: Sequence[tuple[PreparedFit, Liquid]], options: FitOptions) -> None:
    if options.intervals != "student":
        raise ConfigError(f"a shared fit has Student-t intervals only; drop --intervals {options.intervals}")
    if options.method not in (None, EXACT, LEAST_SQUARES):
        raise ConfigError(f"a shared fit is made by {LEAST_SQUARES}; drop --method {options.method}")
    if len({(prepared.output, prepared.problem.model.basis) for prepared, _ in series}) > 1:
        raise ConfigError("series that share a parameter must give the same kind of viscosity and of composition")
    if len({prepared.weighted for prepared, _ in series}) > 1:
        raise ConfigError("only some of these series state uncertainties; add --uncertainty ignore")


def _sharing_note(problems: Sequence[Problem], names: Sequence[str]) -> str:
    note = f"{', '.join(names)}: one value for {len(problems)} series, whose scatter and degrees of freedom are pooled"
    differing = []
    for constant in problems[0].model.constants:
        distinct_values = {problem.known[constant.name] for problem in problems}
        if len(distinct_values) > 1:
            differing.append(constant.name)
    if differing:
        note += f"; {', '.join(differing)} differs between them"
    return note


def _common_limits(name: str, problems: Sequence[Problem]) -> Limits:
    """Return the range of a parameter that every series allows, with the nearest of their poles."""
    each = [problem.free[name] for problem in problems]
    lower = max(limits.lower for limits in each)
    upper = min(limits.upper for limits in each)
    if lower >= upper:
        raise UnsuitableError(f"no one value of {name} suits every series; do not share it")
    poles = [limits.pole for limits in each if limits.pole is not None]
    nearest_pole = min(poles, key=lambda pole: max(pole - upper, lower - pole), default=None)
    return Limits(lower, upper, nearest_pole)


def _solve_robustly(problems: Sequence[Problem], names: list[str], loss: str) -> tuple[list[Problem], list[Values]]:
    """Fit by iteratively reweighted least squares with one pooled scale. Return the final problems and values."""
    descents = [_descend(problems, names, start) for start in _starts(problems, names)]
    values = min(descents, key=lambda found: _total_misfit(problems, found))
    rows = [len(problem.weights) for problem in problems]
    own_parameters = sum(len(problem.free) - len(names) for problem in problems)
    dof = sum(rows) - own_parameters - len(names)
    boundaries = np.cumsum(rows)[:-1]
    current = list(problems)
    for _ in range(MOST_REWEIGHTINGS):
        factors = robust_weights(_all_residuals(problems, values), dof, loss)
        if factors is None:
            break
        reweighted = []
        for problem, own_factors in zip(problems, np.split(factors, boundaries), strict=True):
            reweighted.append(replace(problem, weights=problem.weights * own_factors))
        if np.allclose(_all_weights(reweighted), _all_weights(current), rtol=_WEIGHT_TOLERANCE, atol=0):
            break
        current = reweighted
        values = _descend(current, names, values)
    return current, values


def _all_weights(problems: Sequence[Problem]) -> Array:
    return np.concatenate([problem.weights for problem in problems])


def _all_residuals(problems: Sequence[Problem], values: Sequence[Values]) -> Array:
    each = [problem.residuals(problem.log_fitted(own)) for problem, own in zip(problems, values, strict=True)]
    return np.concatenate(each)


def _total_misfit(problems: Sequence[Problem], values: Sequence[Values]) -> float:
    return sum(problem.misfit(own) for problem, own in zip(problems, values, strict=True))


def _solve_each(problems: Sequence[Problem], shared: Values, near: Sequence[Values] | None) -> list[Values] | None:
    """Fit each series with the shared parameters held. Return None if any of them fails."""
    values = []
    for index, problem in enumerate(problems):
        start = None
        if near:
            start = near[index]
        try:
            values.append(solve(problem.holding(shared), start) | shared)
        except FitError:
            return None
    return values


def _starts(problems: Sequence[Problem], names: list[str]) -> list[list[Values]]:
    """Return the best few starts, with the shared values taken from those that the series would choose alone."""
    determined = [problem for problem in problems if len(problem.weights) >= len(problem.free)]
    if not determined:
        determined = list(problems)
    alone = [solve(problem) for problem in determined]
    alone.sort(key=lambda values: values[names[0]])
    ranks = np.unique((_QUANTILES * (len(alone) - 1)).round().astype(int))
    picks = [alone[rank] for rank in ranks]
    medians = {}
    for name in names:
        medians[name] = float(np.median([values[name] for values in alone]))
    usable = []
    for pick in [*picks, medians]:
        trial = _solve_each(problems, {name: pick[name] for name in names}, None)
        if trial:
            usable.append(trial)
    if not usable:
        raise FitError(f"no value of {', '.join(names)} gives every series a finite viscosity; bound it with --free")
    usable.sort(key=lambda values: _total_misfit(problems, values))
    return usable[:_MOST_DESCENTS]


def _descend(problems: Sequence[Problem], names: list[str], start: list[Values]) -> list[Values]:
    """Let lmfit move the shared parameters from `start`, and return the best values that were seen."""
    import lmfit

    parameters = lmfit.Parameters()
    axes = {}
    origins = {}
    for index, name in enumerate(names):
        parameter = problems[0].model.by_name[name]
        value = start[0][name]
        axis = Axis(parameter, problems[0].free[name], max(abs(value), parameter.typical))
        axes[name] = axis
        origins[name] = axis.coordinate(value)
        # SciPy's first step is as long as the start is large, so the start must not be zero.
        parameters.add(f"u{index}", value=1.0, min=axis.low + 1 - origins[name], max=axis.high + 1 - origins[name])
    weights = _all_weights(problems)
    rms_weight = math.sqrt(float(np.mean(weights**2)))
    best = start

    def objective(trial: Any) -> Array:
        nonlocal best
        shared = {}
        for name, position in zip(names, trial.valuesdict().values(), strict=True):
            shared[name] = axes[name].clipped(origins[name] + position - 1)
        values = _solve_each(problems, shared, best)
        if values is None:
            return penalise_undefined(np.full(len(weights), np.nan))
        if _total_misfit(problems, values) < _total_misfit(problems, best):
            best = values
        return penalise_undefined(_all_residuals(problems, values) / rms_weight)

    # Each series is solved only to about 1e-9, which shorter steps would take for a slope.
    settings = LEAST_SQUARES_SETTINGS | {"diff_step": 1e-4, "ftol": 1e-11, "xtol": 1e-9}
    lmfit.minimize(objective, parameters, LEAST_SQUARES, max_nfev=400 * len(names), calc_covar=False, **settings)
    return best


def _linearise_together(
    problems: Sequence[Problem], reweighted: Sequence[Problem], values: Sequence[Values], options: FitOptions
) -> list[Linearised]:
    """Return each series' block of the joint covariance, by block elimination of the series' own parameters."""
    names = options.shared
    jacobians = [_series_jacobian(problem, own, names) for problem, own in zip(reweighted, values, strict=True)]
    remainders = np.vstack([jacobian.remainder for jacobian in jacobians])
    joint = Decomposed.of(remainders, len(reweighted[0].searched))
    own_rank = sum(jacobian.own.basis.shape[1] for jacobian in jacobians)
    dof = len(remainders) - own_rank - joint.basis.shape[1]
    misfit = robust_misfit(_all_residuals(problems, values), dof, options.loss)
    if not misfit:
        misfit = _total_misfit(reweighted, values)
    absolute = options.uncertainty == "absolute"
    fits = []
    for problem, own, jacobian in zip(reweighted, values, jacobians, strict=True):
        parts = _with_shared(jacobian, joint, list(problem.free), names)
        fits.append(assemble_linearised(problem, own, problem.log_fitted(own), parts, misfit, dof, absolute))
    return fits


def _series_jacobian(problem: Problem, values: Values, names: Sequence[str]) -> _SeriesJacobian:
    jacobian = problem.jacobian(values, problem.log_fitted(values))
    order = list(problem.free)
    shared = jacobian[:, [order.index(name) for name in names]]
    is_own = [name not in names for name in order]
    own = Decomposed.of(jacobian[:, is_own], len(problem.searched))
    absorbed = own.basis.T @ shared
    remainder = shared - own.basis @ absorbed
    is_rounding = np.linalg.norm(remainder, axis=0) < _ROUNDING * np.linalg.norm(shared, axis=0)
    remainder[:, is_rounding] = 0.0
    return _SeriesJacobian(own, absorbed, remainder)


def _with_shared(jacobian: _SeriesJacobian, joint: Decomposed, order: list[str], names: Sequence[str]) -> Decomposed:
    """Combine a series' own errors with what an error in the shared parameters does to all of its parameters."""
    own = jacobian.own
    is_own = [name not in names for name in order]
    shared_rows = [order.index(name) for name in names]
    # The derivative of each parameter's optimum by each shared parameter.
    response = np.zeros((len(order), len(names)))
    response[shared_rows] = np.eye(len(names))
    response[is_own] = -own.inverse @ jacobian.absorbed
    # The series' own decomposition, padded with zeros for the shared parameters.
    own_inverse = np.zeros((len(order), own.inverse.shape[1]))
    own_inverse[is_own] = own.inverse
    own_null_space = np.zeros((len(own.null_space), len(order)))
    own_null_space[:, is_own] = own.null_space
    inverse = np.hstack([response @ joint.inverse, own_inverse])
    null_space = np.vstack([joint.null_space @ response.T, own_null_space])
    return Decomposed(own.basis, inverse, null_space)
