"""From a dataset, a model and the user's constraints to a least-squares problem."""

import math
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from viscofit import bundled
from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data.dataset import Dataset
from viscofit.data.density import interpolate_density
from viscofit.data.series import varies
from viscofit.engine.options import Constraint, FitOptions
from viscofit.engine.problem.least_squares import Problem
from viscofit.engine.problem.model_inputs import density_curve, usable_rows
from viscofit.engine.problem.oil_context import oil_context
from viscofit.engine.problem.parameter_limits import free_limits, held_and_starts
from viscofit.engine.problem.parameter_units import with_checked_units
from viscofit.engine.problem.replicates import Replicates, find_replicates, set_point_problem
from viscofit.engine.problem.ties import NO_TIES, Ties
from viscofit.errors import ConfigError, Notice, UnsuitableError, counted, line_ranges, unknown
from viscofit.liquids import Liquid, find_liquid
from viscofit.models.alternatives import implied_ties, refuse_derived, settable_names, with_alternatives
from viscofit.models.checks import ModelError
from viscofit.models.parts import Parameter, Sample, Setup
from viscofit.models.record import Model
from viscofit.quantities import component_count, name_in_words
from viscofit.reading.bundled_tables import bundled_dataset


class PreparedFit(NamedTuple):
    """A problem that is ready to solve, with what its result must say about how it was set up."""

    # What is solved, and the same for every row of the dataset. They differ only where there are replicates.
    problem: Problem
    every_row: Problem
    replicates: Replicates | None
    dataset: Dataset
    # The column that is fitted: the dynamic or the kinematic viscosity.
    output: str
    context: dict[str, Any]
    notices: list[Notice]
    notes: list[str]
    # Whether stated uncertainties weight the rows.
    weighted: bool
    # The paper's values of the parameters, for a paper's model and liquid.
    published: Mapping[str, float]
    own_statistics: Mapping[str, Any]


def check_constraint(model: Model, name: str, constraint: Constraint) -> None:
    """Raise ConfigError unless the model has this parameter and the constraint makes sense for it."""
    if name not in model.by_name:
        refuse_derived(model, name)
        raise ConfigError(f"{model.name}: {unknown('parameter', name, settable_names(model))}")
    contradiction = constraint.problem()
    if contradiction:
        raise ConfigError(f"{name}: {contradiction}")
    stated = [number for number in (constraint.value, constraint.max) if number is not None]
    if model.by_name[name].log and any(number <= 0 for number in stated):
        raise ConfigError(f"{name} is a positive scale, so its value and max must be above zero")


def with_ties(model: Model, constraints: Mapping[str, Constraint]) -> tuple[Model, Ties]:
    """Return the model with every parameter that the constraints bring in, and the ties between its parameters.

    A constraint brings in one of the model's alternatives, or a parameter of the user's own that a tie uses.
    """
    model = with_alternatives(model, constraints)
    texts = {name: constraint.expr for name, constraint in constraints.items() if constraint.expr}
    texts |= implied_ties(model, constraints)
    if not texts:
        return model, NO_TIES
    parameter_names = {*model.by_name, *constraints}
    constant_names = [constant.name for constant in model.constants]
    ties = Ties(texts, [*parameter_names, *constant_names])
    further = [name for name in constraints if name in ties.sources and name not in model.by_name]
    if further:
        model = model.with_further([Parameter(name, default=1.0) for name in further])
    return model, ties


def set_up_problem(dataset: Dataset, model: Model, liquid: Liquid, options: FitOptions) -> PreparedFit:
    """Build the least-squares problem for one series: its rows, weights, held values and free parameters' limits.

    The dataset and the problem are in SI units. Raises UnsuitableError if the model does not apply to the data, and
    ConfigError if the options do not suit the model.
    """
    settings = model.resolve_settings(options.settings)
    given = dataset
    dataset, model, output = usable_rows(dataset, model, liquid)
    if model.orders:
        orders = model.orders(_sample(dataset, output, liquid, settings, options))
        model = model.shaped({**model.shape, **orders})
    options, unit_notes = with_checked_units(model, options, output)
    model, ties = with_ties(model, options.parameters)
    for name, constraint in options.parameters.items():
        check_constraint(model, name, constraint)
    if model.prepare:
        setup = model.prepare(_sample(dataset, output, liquid, settings, options))
    else:
        setup = Setup()
    setup.notes.extend(unit_notes)
    dataset = _rows_kept_by_model(dataset, setup)
    context = settings | setup.constants | _composition_context(model, dataset)
    _require_constants(model, context)
    oil_entries, oil_notices = oil_context(given, dataset, model, liquid)
    context |= oil_entries
    setup.notices.extend(oil_notices)
    return _prepared_fit(dataset, model, output, liquid, options, ties, setup, context)


def _prepared_fit(
    dataset: Dataset,
    model: Model,
    output: str,
    liquid: Liquid,
    options: FitOptions,
    ties: Ties,
    setup: Setup,
    context: dict[str, Any],
) -> PreparedFit:
    """Settle the parameters and the weights, once the rows and the model's shape are final."""
    available = dataset.columns.keys() - model.by_name.keys()
    inputs = {name: dataset.columns[name] for name in (*model.inputs, *model.arguments) if name in available}
    notices = [*dataset.notices, *setup.notices]
    untied = [parameter for parameter in model.parameters if parameter.name not in ties.expressions]
    held, starts = held_and_starts(untied, inputs, options, setup)
    assumed = _assumed_variables(model, inputs, held.keys() | ties.expressions.keys(), options)
    if assumed:
        context["assumed_variables"] = assumed
    free = free_limits(untied, context | inputs | held, held, starts, options, notices)
    _require_points(model, inputs, len(free.keys() - options.shared))
    observed = dataset.columns[output]
    stated_weights = _stated_weights(dataset, options, notices, setup.notes)
    if stated_weights is not None:
        weights = stated_weights
    elif options.residuals == "absolute":
        # An absolute residual is a relative one times the observed value.
        weights = observed
    else:
        weights = np.ones(len(observed))
    logarithmic = options.residuals == "log"
    every_row = Problem(model, inputs, context | held, np.log(observed), weights, logarithmic, free, starts, ties)
    replicates = _usable_replicates(every_row, dataset, options, notices)
    problem = every_row
    if replicates:
        problem = set_point_problem(every_row, replicates, robust=options.loss != "linear")
    return PreparedFit(
        problem=problem,
        every_row=every_row,
        replicates=replicates,
        dataset=dataset,
        output=output,
        context=context,
        notices=notices,
        notes=setup.notes,
        weighted=stated_weights is not None,
        published=_published_values(model, liquid, setup),
        own_statistics=setup.statistics,
    )


def _rows_kept_by_model(dataset: Dataset, setup: Setup) -> Dataset:
    """Drop the rows that the model's `prepare` leaves out, and add its reason to the notes."""
    if not setup.keep:
        return dataset
    keep, reason = setup.keep
    if keep.all():
        return dataset
    if reason:
        lines = dataset.rows[~keep].tolist()
        if dataset.has_lines:
            which = line_ranges(lines)
        else:
            which = counted(len(lines), "row")
        setup.notes.append(f"{which} not fitted: {reason}")
    dataset = dataset.take(keep)
    if not len(dataset):
        raise UnsuitableError(f"no row can be fitted: {reason}")
    return dataset


def _published_values(model: Model, liquid: Liquid, setup: Setup) -> Mapping[str, float]:
    if setup.published is not None:
        return setup.published
    if not model.paper:
        return {}
    values: Mapping[str, float] = bundled.published(model.paper)["liquids"].get(liquid.name, {})
    return values


def _require_constants(model: Model, context: Mapping[str, Any]) -> None:
    missing = [constant.name for constant in model.constants if constant.name not in context]
    if missing:
        raise ModelError(model.name, f"`prepare` gives no value for the constant {missing[0]}")
    for alternative in model.chosen_alternatives:
        if any(context[constant.name] is None for constant in alternative.constants):
            raise UnsuitableError(f"setting {alternative.parameter.name} needs {alternative.requires}")


def _usable_replicates(
    rows: Problem, dataset: Dataset, options: FitOptions, notices: list[Notice]
) -> Replicates | None:
    """Return the replicates if the fit should be made to their set points, and add a notice of what was found."""
    # Uncertainties taken as absolute are the user's own account of every row's error.
    if options.uncertainty == "absolute":
        return None
    replicates = find_replicates(rows, dataset.columns)
    if replicates is None:
        return None
    found = f"the {len(dataset)} rows repeat {counted(len(replicates.counts), 'set point')}"
    if len(replicates.counts) <= len(rows.free.keys() - options.shared):
        message = f"{found}, too few to test the curve; the errors show repeatability only, and are a lower limit"
        notices.append(Notice(WarningCode.REPEATABILITY_ONLY, message))
        return None
    repeatability = f"readings repeat to {100 * replicates.repeatability:.2g}%"
    notices.append(Notice(WarningCode.REPLICATES, f"{found}, so the errors are based on those; {repeatability}"))
    return replicates


def _assumed_variables(model: Model, inputs: Mapping[str, Array], settled: Set[str], options: FitOptions) -> list[str]:
    """Return the inputs that never vary, and whose effect comes from the model or the user instead.

    Raises UnsuitableError for one that has to vary.
    """
    steady = [name for name in model.inputs if name not in model.steady and not varies(name, inputs[name])]
    unsettled = model.by_name.keys() - settled - {*options.shared}
    assumed = []
    for name in steady:
        needing = [parameter.name for parameter in model.parameters if parameter.needs == name]
        if name in model.prescribed:
            assumed.append(name)
        elif needing:
            if all(parameter in options.parameters and parameter in settled for parameter in needing):
                assumed.append(name)
        elif len(model.inputs) == 1 and len(unsettled) <= 1:
            assumed.append(name)
        elif model.origin != "own" or len(steady) == len(model.inputs):
            raise UnsuitableError(f"{model.name} needs {name_in_words(name)} to vary, and it does not")
    return assumed


def _composition_context(model: Model, dataset: Dataset) -> dict[str, Any]:
    """Return what a saved result needs to rebuild the model, and to take a composition in another basis."""
    if not model.basis:
        return {}
    masses = [component.molar_mass for component in dataset.components]
    context: dict[str, Any] = {"shape": dict(model.shape), "molar_masses": None}
    if len(masses) == component_count(dataset.columns, model.basis) and None not in masses:
        context["molar_masses"] = masses
    return context


def _stated_uncertainty(dataset: Dataset, options: FitOptions) -> Array | None:
    if options.uncertainty == "ignore":
        return None
    return dataset.columns.get("uncertainty")


def _sample(dataset: Dataset, output: str, liquid: Liquid, settings: dict[str, Any], options: FitOptions) -> Sample:
    """Return what a model's `prepare` and `orders` may see of the data and the options."""

    def density_at(temperature: float) -> float | None:
        curve = density_curve(dataset, liquid)
        if curve:
            density = float(interpolate_density(curve, np.asarray(temperature)))
            if math.isfinite(density):
                return density
        return liquid.density

    uncertainty = _stated_uncertainty(dataset, options)
    if uncertainty is not None and not (uncertainty > 0).all():
        uncertainty = None
    constraints = options.parameters.items()
    return Sample(
        dataset.columns,
        output,
        liquid,
        dataset.components,
        settings,
        {name: constraint.value for name, constraint in constraints if constraint.value is not None},
        {name: constraint.vary for name, constraint in constraints if constraint.vary is not None},
        find_liquid,
        lambda name: bundled_dataset(name).columns,
        bundled.published,
        density_at,
        dataset.rows,
        uncertainty,
    )


def _require_points(model: Model, inputs: dict[str, Array], parameters: int) -> None:
    states = set()
    for state in zip(*inputs.values(), strict=True):
        states.add(state)
        if len(states) >= parameters:
            return
    raise UnsuitableError(
        f"{model.name} has {parameters} free parameters and the data only {counted(len(states), 'distinct point')}"
    )


def _stated_weights(dataset: Dataset, options: FitOptions, notices: list[Notice], notes: list[str]) -> Array | None:
    """Return 1 / relative uncertainty for each row, or None unless all state one. Adds to `notices` and `notes`."""
    uncertainty = _stated_uncertainty(dataset, options)
    if uncertainty is not None and not (uncertainty > 0).all():
        lines = line_ranges(dataset.rows[~(uncertainty > 0)].tolist())
        notices.append(Notice(WarningCode.UNWEIGHTED, f"no uncertainty on {lines}, so all rows have equal weight"))
        uncertainty = None
    if uncertainty is None:
        if options.uncertainty == "absolute":
            raise UnsuitableError("--uncertainty absolute needs an uncertainty on every row")
        return None
    if options.uncertainty == "absolute":
        notes.append("the stated uncertainties are taken as absolute, so they alone set the errors")
    else:
        notes.append(
            "the stated uncertainties weight the rows, and the scatter sets the errors "
            "(--uncertainty absolute trusts them)"
        )
    return 1 / uncertainty
