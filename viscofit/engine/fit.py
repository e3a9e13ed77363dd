"""Fit one model to one dataset."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viscofit.arrays import extremes
from viscofit.codes import WarningCode
from viscofit.data.dataset import Dataset
from viscofit.engine.options import Constraint, FitOptions
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.problem.model_inputs import liquid_of
from viscofit.engine.problem.preparation import PreparedFit, set_up_problem
from viscofit.engine.provenance import fitted_state_context, provenance
from viscofit.engine.solve.minimiser import Solution, finish
from viscofit.engine.solve.robust import robust_misfit
from viscofit.engine.solve.solver import solve_robustly
from viscofit.engine.statistics import diagnosis
from viscofit.engine.statistics.estimates import estimate, estimate_parameters
from viscofit.engine.statistics.goodness_of_fit import CLEAR_AICC_GAIN, fit_statistics
from viscofit.engine.statistics.poor_fits import without_unfounded_values
from viscofit.engine.statistics.residual_checks import about_residuals
from viscofit.engine.statistics.uncertainty import Linearised, covariance_record, linearise
from viscofit.errors import ConfigError, FitError, Notice, UnsuitableError, ViscofitError, line_ranges
from viscofit.liquids import Liquid
from viscofit.models.record import Model
from viscofit.models.registry import is_bundled
from viscofit.models.temperature.universal_field import HIGH_PRESSURE
from viscofit.prediction.rules import universal_envelope
from viscofit.quantities import QUANTITIES, is_condition
from viscofit.results.records import Context, Statistics
from viscofit.results.result import Estimate, Result

DEFAULTS = FitOptions()
# A smaller misfit is the rounding of the data, and no reason for another parameter.
_RESOLUTION_PERCENT = 0.1
# Standard deviations by which chi-square must exceed its mean, so that chance alone seldom raises the warning.
_CHI_SQUARE_DEVIATIONS = 4


class Fit(NamedTuple):
    """A result, and the problem that it solves."""

    result: Result
    prepared: PreparedFit
    linearised: Linearised


@dataclass(frozen=True)
class SolvedFit:
    """A fit at its optimum, without the estimates and warnings that cost as much again.

    Candidates can be compared in this form, so that only the one that is chosen becomes a result.
    """

    prepared: PreparedFit
    # With the final weights, which under a robust loss are not the prepared ones.
    problem: Problem
    solution: Solution
    linearised: Linearised
    liquid: Liquid
    options: FitOptions

    @property
    def model(self) -> Model:
        """The model that was fitted."""
        return self.problem.model

    @cached_property
    def statistics(self) -> Statistics:
        """How well the curve fits its data."""
        with evaluating(self.model):
            return fit_statistics(self.prepared, self.solution.values, self.linearised, self.options)

    def parameters(self) -> dict[str, Estimate]:
        """Return the estimates of the parameters, in SI units."""
        absolute = self.options.uncertainty == "absolute"
        unit = QUANTITIES[self.prepared.output].unit
        with evaluating(self.model):
            return estimate_parameters(
                self.problem, self.solution.values, self.linearised, self.options, absolute, unit
            )

    def to_result(self, stated: FitOptions | None = None) -> Result:
        """Return the full result. `stated` holds the user's options, if the fit was made with others."""
        if stated is None:
            stated = self.options
        with evaluating(self.model):
            return build_result(self.prepared, self.problem, self.solution, self.linearised, self.liquid, stated)


@contextmanager
def evaluating(model: Model) -> Iterator[None]:
    """Silence NumPy's warnings while a model is evaluated, and turn arithmetic errors into FitError.

    The search strays past poles on purpose; what comes back is checked for being finite instead.
    """
    with np.errstate(all="ignore"):
        try:
            yield
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise FitError(f"{model.name} cannot be evaluated on these data ({error}); check the units") from None


def fit_model(dataset: Dataset, model: Model, liquid: Liquid | None = None, options: FitOptions = DEFAULTS) -> Result:
    """Fit one model to one series.

    Args:
        dataset: The series, in SI units.
        model: The model to fit.
        liquid: The source of any constants that the model needs; by default, the liquid that the data name.
        options: Constraints, weighting and the kind of interval.

    Returns:
        The result, in SI units.

    Raises:
        UnsuitableError: The model does not apply to these data.
        FitError: No finite fit was found.
    """
    return make_fit(dataset, model, liquid, options).result


def make_fit(dataset: Dataset, model: Model, liquid: Liquid | None, options: FitOptions) -> Fit:
    """Fit as `fit_model` does, and return the problem and its linearisation too.

    Each of the model's optional parameters is freed in turn, and stays free if that clearly lowers AICc.
    """
    liquid = liquid_of(dataset, model, liquid)
    stated = options
    fit = _fit_once(dataset, model, liquid, options, stated)
    statistics = fit.result.statistics
    can_improve = statistics.aicc is not None and statistics.max_percent > _RESOLUTION_PERCENT
    if not can_improve:
        return fit
    for parameter in model.parameters:
        if not parameter.optional or parameter.name in stated.parameters:
            continue
        freed = replace(options, parameters={**options.parameters, parameter.name: Constraint(vary=True)})
        wider = _fit_once(dataset, model, liquid, freed, stated)
        wider_aicc = wider.result.statistics.aicc or math.inf
        current_aicc = fit.result.statistics.aicc or 0
        if wider_aicc < current_aicc - CLEAR_AICC_GAIN:
            fit = wider
            options = freed
    return fit


def _fit_once(dataset: Dataset, model: Model, liquid: Liquid, options: FitOptions, stated: FitOptions) -> Fit:
    """Fit with `options`. The result records the `stated` ones, which are the user's."""
    solved = solve_model(dataset, model, liquid, options)
    return Fit(solved.to_result(stated), solved.prepared, solved.linearised)


def solve_model(dataset: Dataset, model: Model, liquid: Liquid, options: FitOptions) -> SolvedFit:
    """Prepare, solve and linearise one fit. The arguments and errors are those of `fit_model`.

    The model's optional parameters stay as `options` has them.
    """
    with evaluating(model):
        prepared = set_up_problem(dataset, model, liquid, options)
        problem, found = solve_robustly(prepared.problem, options.loss)
        solution = finish(problem, found, options.method)
        misfit = None
        was_reweighted = problem is not prepared.problem
        if was_reweighted:
            residuals = prepared.problem.residuals(problem.log_fitted(solution.values))
            misfit = robust_misfit(residuals, len(residuals) - len(problem.free), options.loss)
        linearised = linearise(problem, solution.values, options.uncertainty == "absolute", misfit)
    return SolvedFit(prepared, problem, solution, linearised, liquid, options)


def build_result(
    prepared: PreparedFit, problem: Problem, solution: Solution, fit: Linearised, liquid: Liquid, options: FitOptions
) -> Result:
    """Assemble the result of a solved problem, with its estimates, statistics and warnings.

    `problem` has the final weights, which under a robust loss are not the prepared ones.
    """
    model = problem.model
    dataset = prepared.dataset
    values = solution.values
    _require_determined(problem, fit)
    absolute = options.uncertainty == "absolute"
    unit = QUANTITIES[prepared.output].unit
    parameters, derived = estimate(problem, values, fit, options, absolute, unit, prepared.published)
    statistics = fit_statistics(prepared, values, fit, options)
    space = prepared.every_row.at(values) | {"observed": dataset.columns[prepared.output], "free": list(problem.free)}
    tables = []
    if model.details:
        tables = model.details(space)
    warnings = [*prepared.notices, *solution.notices]
    if model.review:
        warnings.extend(model.review(space))
    warnings.extend(_diagnose(prepared, problem, values, fit, statistics, liquid, options))
    notes = list(prepared.notes)
    if dataset.excluded:
        notes.insert(0, f"{line_ranges(dataset.excluded)} left out, as asked")
    custom = None
    equation = None
    if not is_bundled(model):
        custom = model
        equation = model.formula
    result = Result(
        model.name,
        liquid.name or None,
        dataset.group,
        quantity=prepared.output,
        equation=equation,
        parameters=parameters,
        derived=derived,
        covariance=covariance_record(problem, values, fit),
        statistics=statistics,
        range=_fitted_range(dataset, model, prepared.output),
        context=_context(prepared, fit, liquid, options),
        details={table.name: table.rows for table in tables},
        warnings=warnings,
        notes=notes,
        provenance=provenance(dataset, options, prepared.weighted, solution.solver),
        data=dataset,
        tables=tables,
        custom=custom,
    )
    if model.basis:
        # Imported here, since this builds the mixing rules, which no other fit needs.
        from viscofit.engine.statistics.mixture_intervals import with_mixture_intervals

        result = with_mixture_intervals(result)
    return without_unfounded_values(result)


def _context(prepared: PreparedFit, fit: Linearised, liquid: Liquid, options: FitOptions) -> Context:
    """Return what a prediction needs besides the parameters."""
    problem = prepared.problem
    context = prepared.context | fitted_state_context(prepared.dataset, problem.model, not fit.unidentified)
    if fit.dof > 0 and _suits_universal_envelope(prepared, liquid, options):
        temperature = problem.inputs["temperature"]
        context |= universal_envelope.context_for(temperature, problem.log_observed, prepared.output, liquid)
    return Context(context)


def _suits_universal_envelope(prepared: PreparedFit, liquid: Liquid, options: FitOptions) -> bool:
    """Return whether this kind of fit may take its intervals beyond the data from the universal curve."""
    if "interval_rule" in prepared.context:
        return False
    model = prepared.problem.model
    if model.physics != "temperature" or model.inputs != ("temperature",):
        return False
    if model.has_own_bands or not is_bundled(model) or "viscosity" not in model.outputs:
        return False
    # A robust loss says that there are outliers, which the universal curve would follow.
    if options.loss != DEFAULTS.loss:
        return False
    # Kinematic data of an unknown substance may well be an oil's.
    if prepared.output == "kinematic_viscosity" and not liquid.formula and not liquid.cas:
        return False
    columns = prepared.dataset.columns
    return "pressure" not in columns or bool(columns["pressure"].max() <= HIGH_PRESSURE)


def _diagnose(
    prepared: PreparedFit,
    problem: Problem,
    values: Values,
    fit: Linearised,
    statistics: Statistics,
    liquid: Liquid,
    options: FitOptions,
) -> Iterator[Notice]:
    """Yield the warnings about the data, the parameters and the residuals."""
    absolute = options.uncertainty == "absolute"
    temperature_only = problem.model.inputs == ("temperature",)
    yield from diagnosis.about_data(prepared.dataset, prepared.output, liquid, temperature_only, statistics.rms_log)
    yield from diagnosis.about_source(prepared.dataset)
    yield from diagnosis.about_parameters(problem, values, fit)
    # Down-weighted rows would hide from the residual tests, so those see the plain weights.
    plain_fit = fit
    if problem is not prepared.problem or options.shared:
        plain_fit = linearise(prepared.problem, values, absolute)
    yield from about_residuals(prepared, values, plain_fit, statistics.aad_percent)
    if absolute and statistics.reduced_chi_square:
        # With true uncertainties, the reduced chi-square has a mean of 1 and a variance of 2/dof.
        highest_plausible = 1 + _CHI_SQUARE_DEVIATIONS * math.sqrt(2 / fit.dof)
        if statistics.reduced_chi_square > highest_plausible:
            message = f"the scatter is {math.sqrt(statistics.reduced_chi_square):.3g} times the stated uncertainty"
            yield Notice(WarningCode.UNCERTAINTY_TOO_SMALL, f"{message}, so the errors are too small")


def _fitted_range(dataset: Dataset, model: Model, output: str) -> dict[str, list[float]]:
    """Return the lowest and highest value of each condition, input and the fitted viscosity."""
    ranges = {}
    for name, column in dataset.columns.items():
        if is_condition(name) or name in model.inputs or name == output:
            ranges[name] = list(extremes(column))
    return ranges


def _require_determined(problem: Problem, fit: Linearised) -> None:
    """Stop where an alternative parameter was asked for, and other values would give the same curve.

    Whoever names such a parameter wants its value, so a curve with a warning would not answer the question.
    """
    undetermined = [name for name in fit.unidentified if name in problem.free]
    if problem.model.chosen_alternatives and undetermined:
        raise ConfigError(
            f"the data cannot determine {', '.join(undetermined)} together, since other values give the same curve; "
            "hold one of them, with --fix NAME=VALUE or `vary: false`"
        )


def failed_result(
    model: str, dataset: Dataset, error: ViscofitError, options: FitOptions, liquid: Liquid | None
) -> Result:
    """Return the result that stands for a fit that could not be made."""
    liquid_name = dataset.liquid
    if liquid:
        liquid_name = liquid.name
    code = WarningCode.FAILED
    if isinstance(error, UnsuitableError):
        code = WarningCode.UNSUITABLE
    return Result(
        model,
        liquid_name,
        dataset.group,
        failed=True,
        warnings=[Notice(code, str(error))],
        provenance=provenance(dataset, options),
    )
