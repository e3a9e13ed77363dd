"""Parameters and derived values with their errors and intervals."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from viscofit.engine.options import UNCONSTRAINED, FitOptions
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.statistics.intervals import bootstrap_intervals, profile_intervals
from viscofit.engine.statistics.uncertainty import Linearised, difference_steps, numerical_gradient, value_or_none
from viscofit.models.log_viscosity import exp_or_infinity, external
from viscofit.models.parts import FITTED_UNIT, Parameter
from viscofit.quantities import VISCOSITIES
from viscofit.results.result import Estimate


class _DerivedValues(NamedTuple):
    """Derived values with their standard errors, and the reasons for those that lie beyond the data's reach."""

    found: dict[str, tuple[float, float | None]]
    withheld: dict[str, str]


def _derived_values(problem: Problem, values: Values, fit: Linearised) -> _DerivedValues:
    """Compute the model's derived values, and propagate the covariance to them by the delta method."""
    computed = _DerivedValues({}, {})
    if not problem.model.derived:
        return computed
    space = problem.at(values)
    steps = difference_steps(problem, fit.names, space)
    for derived in problem.model.derived:
        value = value_or_none(derived.compute, space)
        if value is None:
            continue
        reason = None
        if derived.beyond_reach:
            reason = derived.beyond_reach(space)
        if reason:
            computed.withheld[derived.name] = reason
        else:
            error = fit.stderr(numerical_gradient(derived.compute, steps))
            computed.found[derived.name] = (value, error)
    return computed


def _bootstrapped_quantities(problem: Problem, values: Values, fit: Linearised) -> dict[str, tuple[float, float]]:
    """Return the value and standard error of everything that has one, with parameters in internal coordinates."""
    space = problem.at(values)
    quantities = {}
    for name, stderr in fit.stderrs.items():
        centre = space[name]
        if problem.model.by_name[name].log:
            centre = math.log(centre)
        quantities[name] = (centre, stderr)
    for name, (value, error) in _derived_values(problem, values, fit).found.items():
        if error:
            quantities[name] = (value, error)
    return quantities


def _finite_or_none(end: float) -> float | None:
    if math.isfinite(end):
        return end
    return None


class _Intervals:
    """The 95% intervals of one fit: by profile likelihood or bootstrap where asked for, and otherwise Student's t."""

    def __init__(self, problem: Problem, values: Values, fit: Linearised, options: FitOptions, absolute: bool) -> None:
        self.t_factor = fit.t_factor or math.nan
        self.profiled = {}
        if options.intervals == "profile":
            self.profiled = profile_intervals(problem, values, fit)
        self.resampled = {}
        if options.intervals == "bootstrap" and fit.scatter and fit.names:
            self.resampled = bootstrap_intervals(
                problem, values, fit, _bootstrapped_quantities, absolute, options.samples, options.seed
            )

    def _ends(self, name: str, centre: float, error: float) -> Sequence[float]:
        if name in self.resampled:
            return self.resampled[name]
        half_width = self.t_factor * error
        return centre - half_width, centre + half_width

    def of_parameter(self, parameter: Parameter, value: float, internal_error: float) -> list[float | None]:
        """Return a parameter's interval in SI units; None is an open end."""
        if parameter.name in self.profiled:
            return self.profiled[parameter.name]
        centre = value
        if parameter.log:
            centre = math.log(value)
        ends = self._ends(parameter.name, centre, internal_error)
        return [_finite_or_none(external(parameter, end)) for end in ends]

    def of_derived(self, name: str, value: float, error: float, is_viscosity: bool) -> list[float | None]:
        """Return a derived value's interval; None is an open end."""
        if value > 0 and is_viscosity and name not in self.resampled:
            # As for a prediction, the interval is symmetric in the logarithm, so that it cannot pass zero.
            log_ends = self._ends(name, math.log(value), error / value)
            return [_finite_or_none(exp_or_infinity(end)) for end in log_ends]
        return [_finite_or_none(end) for end in self._ends(name, value, error)]


def estimate(
    problem: Problem,
    values: Values,
    fit: Linearised,
    options: FitOptions,
    absolute: bool,
    unit: str,
    published: Mapping[str, float],
) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """Return the estimates of the parameters, and those of the derived values, in SI units.

    `absolute` says that the stated uncertainties set the errors, `unit` is that of the fitted viscosity, and
    `published` holds a paper's values to show beside ours.
    """
    intervals = _Intervals(problem, values, fit, options, absolute)
    parameters = _parameter_estimates(problem, values, fit, intervals, options, unit, published)
    return parameters, _derived_estimates(problem, values, fit, intervals, unit, published)


def estimate_parameters(
    problem: Problem, values: Values, fit: Linearised, options: FitOptions, absolute: bool, unit: str
) -> dict[str, Estimate]:
    """Return the estimates of the parameters alone. The arguments are those of `estimate`."""
    intervals = _Intervals(problem, values, fit, options, absolute)
    return _parameter_estimates(problem, values, fit, intervals, options, unit, published={})


def _parameter_estimates(
    problem: Problem,
    values: Values,
    fit: Linearised,
    intervals: _Intervals,
    options: FitOptions,
    unit: str,
    published: Mapping[str, float],
) -> dict[str, Estimate]:
    space = problem.at(values)
    parameters = {}
    for parameter in problem.model.parameters:
        name = parameter.name
        value = float(space[name])
        error = fit.stderrs.get(name)
        ends = None
        if error is not None:
            ends = intervals.of_parameter(parameter, value, error)
            if parameter.log:
                error *= value
        is_free = name in problem.free
        parameters[name] = Estimate(
            value,
            error,
            ends,
            parameter.unit.replace(FITTED_UNIT, unit),
            vary=is_free,
            extrapolated=bool(is_free and parameter.far and parameter.far(space)),
            published=published.get(name),
            expr=problem.ties.texts.get(name),
            shared=options.parameters.get(name, UNCONSTRAINED).shared,
        )
    return parameters


@lru_cache(256)
def _blank_estimate(unit: str, reason: str | None, published: float | None) -> Estimate:
    """Return the estimate of a value that is not given. Most fits have several, so the fits of a batch share them."""
    return Estimate(None, unit=unit, note=reason, published=published)


def _derived_estimates(
    problem: Problem, values: Values, fit: Linearised, intervals: _Intervals, unit: str, published: Mapping[str, float]
) -> dict[str, Estimate]:
    space = problem.at(values)
    found, withheld = _derived_values(problem, values, fit)
    t_factor = fit.t_factor or 0.0
    half_widths = {name: t_factor * error for name, (_, error) in found.items() if error}
    estimates = {}
    for derived in problem.model.derived:
        name = derived.name
        shown_unit = derived.unit.replace(FITTED_UNIT, unit)
        reason = withheld.get(name)
        if derived.blank and name in found:
            reason = derived.blank(space, half_widths)
        if reason or name not in found:
            estimates[name] = _blank_estimate(shown_unit, reason, published.get(name))
            continue
        value, error = found[name]
        ends = None
        if error is not None:
            ends = intervals.of_derived(name, value, error, derived.quantity in VISCOSITIES)
        is_far = bool(derived.far and derived.far(space))
        estimates[name] = Estimate(
            value,
            error,
            ends,
            shown_unit,
            vary=False,
            extrapolated=is_far,
            note=derived.note,
            published=published.get(name),
        )
    return estimates
