"""Find the models that suit a dataset, and fit them so that they can be compared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Literal, NamedTuple

from viscofit.algebra.tree import names_in
from viscofit.data.composition import composition_basis
from viscofit.data.dataset import Dataset
from viscofit.data.oils import has_oil_curves
from viscofit.data.series import cluster_rows, is_saturation_line, partition, varies, varying_conditions
from viscofit.engine.fit import Fit, SolvedFit, make_fit
from viscofit.engine.options import Constraint, FitOptions
from viscofit.engine.problem.ties import read_tie
from viscofit.errors import ConfigError, FitError, UnsuitableError, unknown
from viscofit.liquids import Liquid
from viscofit.models.alternatives import settable_names
from viscofit.models.record import Model
from viscofit.models.registry import all_models
from viscofit.quantities import BASES, MOST_COMPONENTS, VISCOSITIES, basis_of, is_condition, plain_variables
from viscofit.results.result import Result

# What the data were measured against.
Kind = Literal["plain variable", "flow", "mixture", "pressure", "temperature"]
# The physics of the models that compete for each kind of data. Those of a plain variable are found by their inputs.
_PHYSICS: dict[Kind, tuple[str, ...]] = {
    "flow": ("flow",),
    "mixture": ("mixture",),
    "pressure": ("pressure", "volume"),
    "temperature": ("temperature", "volume"),
}
# The conditions that those models describe.
_CONDITIONS: dict[Kind, frozenset[str]] = {
    "flow": frozenset({"shear_rate"}),
    "mixture": frozenset(BASES),
    "pressure": frozenset({"temperature", "pressure"}),
    "temperature": frozenset({"temperature"}),
}
# Two values of a condition are taken as two series. From three on, they trace a curve.
_FEWEST_VALUES_FOR_CURVE = 3
# A viscometer run at fewer speeds than this is checking that the liquid is Newtonian, not drawing a flow curve.
_FEWEST_RATES = 5
# That check has failed if the viscosity changes by this factor.
_NON_NEWTONIAN_RATIO = 1.2
# An exact fit has an AICc of minus infinity. This ranks it first, and keeps differences finite.
_EXACT_FIT_AICC = -1e9
# AICc needs three more points than parameters.
_FEWEST_DOF_FOR_AICC = 3


class Choice(NamedTuple):
    """The fit that `auto` chose, the reason to show for it, and the names of the models that were tried."""

    result: Result
    reason: str
    tried: Sequence[str] = ()
    # The parameters that `auto` itself held, and that any refit must hold too.
    held: Mapping[str, Constraint] = MappingProxyType({})
    # The Arrhenius fit to the result's rows, if one was made along the way.
    arrhenius: SolvedFit | None = None


class ComparableFits(NamedTuple):
    """Fits to the same rows in the same unit, and the reason why each other model was left out, by its name."""

    fits: list[Fit]
    left_out: dict[str, str]


def kind_of(dataset: Dataset) -> Kind:
    """Return what the data were measured against, which decides the models that compete."""
    if _models_of_plain_variables(dataset):
        return "plain variable"
    if _is_flow_curve(dataset):
        return "flow"
    if _is_mixture_series(dataset):
        return "mixture"
    if _traces_curve(dataset, "pressure") and not is_saturation_line(dataset):
        return "pressure"
    return "temperature"


def _traces_curve(dataset: Dataset, name: str) -> bool:
    """Return whether the data have enough distinct values of a condition to be a curve against it."""
    if name not in dataset.columns:
        return False
    return len(cluster_rows(name, dataset.columns[name])) >= _FEWEST_VALUES_FOR_CURVE


def _models_of_plain_variables(dataset: Dataset) -> list[Model]:
    """Return the models that take a plain variable which the data were measured against, whatever their family.

    Only those that describe the most of what varies are kept, so that the table is split as little as possible.
    """
    swept = {name for name in plain_variables() if _traces_curve(dataset, name)}
    if not swept:
        return []
    models = []
    for model in all_models().values():
        if swept.isdisjoint(model.inputs) or model.origin == "paper":
            continue
        has_its_conditions = all(name in dataset.columns for name in model.inputs if is_condition(name))
        if has_its_conditions and _can_compete(model, dataset):
            models.append(model)
    if not models:
        return []

    varying = set(varying_conditions(dataset, besides=""))
    most_described = max((model.conditions & varying for model in models), key=len)
    return [model for model in models if model.conditions & varying == most_described]


def _is_flow_curve(dataset: Dataset) -> bool:
    """Return whether only the shear rate varies, or most rows belong to a sweep of it at a fixed state."""
    if "shear_rate" not in dataset.columns or not len(dataset):
        return False
    if not varies("shear_rate", dataset.columns["shear_rate"]):
        return False
    if not varying_conditions(dataset, besides="shear_rate"):
        return True
    states = partition(dataset, {"shear_rate"})
    rows_in_sweeps = sum(len(state) for state in states if _is_sweep(state))
    return rows_in_sweeps > len(dataset) / 2


def _is_sweep(state: Dataset) -> bool:
    """Return whether the rows of one state have many shear rates, or a few that clearly change the viscosity."""
    rate_count = len(cluster_rows("shear_rate", state.columns["shear_rate"]))
    if rate_count >= _FEWEST_RATES:
        return True
    if rate_count < _FEWEST_VALUES_FOR_CURVE:
        return False
    measured = [state.columns[name] for name in VISCOSITIES if name in state.columns]
    return any(values.max() > _NON_NEWTONIAN_RATIO * values.min() for values in measured)


def _is_mixture_series(dataset: Dataset) -> bool:
    """Return whether the composition traces a curve, or varies at all along an isotherm."""
    columns = dataset.columns
    basis = composition_basis(columns)
    if not basis or not len(dataset):
        return False
    if has_oil_curves(dataset):
        return True
    is_isotherm = "temperature" not in columns or not varies("temperature", columns["temperature"])
    for name, values in columns.items():
        if basis_of(name) != basis:
            continue
        if _traces_curve(dataset, name):
            return True
        if is_isotherm and varies(name, values):
            return True
    return False


def competing_conditions(dataset: Dataset) -> frozenset[str]:
    """Return the conditions that the dataset's candidates describe, and that may so vary within one comparison."""
    kind = kind_of(dataset)
    if kind == "plain variable":
        of_each_model = [model.conditions for model in _models_of_plain_variables(dataset)]
        return frozenset.intersection(*of_each_model)
    return _CONDITIONS[kind]


def candidates(dataset: Dataset) -> list[Model]:
    """Return the models that compete for a dataset, in the registry's order."""
    kind = kind_of(dataset)
    if kind == "plain variable":
        return _models_of_plain_variables(dataset)
    models = []
    for model in all_models().values():
        takes_plain_variable = any(name in plain_variables() for name in model.inputs)
        if model.physics in _PHYSICS[kind] and not takes_plain_variable and _can_compete(model, dataset):
            models.append(model)
    return models


def _can_compete(model: Model, dataset: Dataset) -> bool:
    # One would only repeat another model's curve, and the other has no parameters for AICc to count.
    if model.same_as or model.is_nonparametric:
        return False
    if model.suits is not None and not model.suits(dataset):
        return False
    if "density" in dataset.columns or "molar_density" in dataset.columns:
        return True
    # Without a density, neither viscosity can be converted to the other.
    has_output = any(output in dataset.columns for output in model.outputs)
    return has_output and "density" not in model.inputs


def parameter_names(model: Model, constraints: Mapping[str, Constraint]) -> set[str]:
    """Return the names that a user may constrain in a model.

    They include the parameters of its forms for more components, and those that the ties in `constraints` bring in.
    """
    names = set(settable_names(model))
    if model.takes_many_components and not names.issuperset(constraints):
        largest_form = model.shaped({**model.shape, "components": MOST_COMPONENTS})
        names.update(largest_form.by_name)

    used_in_ties: set[str] = set()
    for name, constraint in constraints.items():
        if constraint.expr and name in names:
            used_in_ties.update(names_in(read_tie(constraint.expr)))
    return names | used_in_ties.intersection(constraints)


def own_options(model: Model, options: FitOptions) -> FitOptions:
    """Return the options without the constraints and settings that this model does not have."""
    if not options.parameters and not options.settings:
        return options
    parameters = parameter_names(model, options.parameters)
    settings = {setting.name for setting in model.settings}
    return replace(
        options,
        parameters={name: constraint for name, constraint in options.parameters.items() if name in parameters},
        settings={name: value for name, value in options.settings.items() if name in settings},
    )


def require_known_options(models: Sequence[Model], options: FitOptions) -> None:
    """Raise ConfigError for a shared parameter, or for a parameter or setting that none of the models has."""
    if options.shared:
        raise ConfigError(f"to share {options.shared[0]} between series, fit one named --model")
    parameters: set[str] = set()
    settings: set[str] = set()
    for model in models:
        parameters.update(parameter_names(model, options.parameters))
        settings.update(setting.name for setting in model.settings)
    _require_known("parameter", options.parameters, parameters, models)
    _require_known("setting", options.settings, settings, models)


def _require_known(kind: str, stated: Mapping[str, object], known: set[str], models: Sequence[Model]) -> None:
    for name in stated:
        if name not in known:
            listing = ", ".join(model.name for model in models)
            raise ConfigError(f"{unknown(kind, name, sorted(known))} The models in question are {listing}.")


def fit_each(dataset: Dataset, models: Sequence[Model], liquid: Liquid | None, options: FitOptions) -> ComparableFits:
    """Fit each model, and keep the fits that can be compared. Raises UnsuitableError if none can be fitted."""
    fits = []
    left_out = {}
    for model in models:
        try:
            fits.append(make_fit(dataset, model, liquid, own_options(model, options)))
        except (UnsuitableError, FitError) as error:
            left_out[model.name] = str(error)
    if not fits:
        first_reason = next(iter(left_out.values()), "no model suits these data")
        raise UnsuitableError(first_reason)

    results = [fit.result for fit in fits]
    fullest = max(results, key=lambda result: result.statistics.n)
    for result in results:
        if result.statistics.n < fullest.statistics.n:
            left_out[result.model] = f"it can use only {result.statistics.n} of {fullest.statistics.n} rows"
        elif options.residuals == "absolute" and result.quantity != fullest.quantity:
            left_out[result.model] = "its absolute residuals are in another unit"
    comparable = [fit for fit in fits if fit.result.model not in left_out]
    return ComparableFits(comparable, left_out)


def aicc_of(result: Result) -> float:
    """Return the AICc to rank by: lowest for an exact fit with points to spare, and infinite for too few points."""
    statistics = result.statistics
    if statistics.sum_of_squares == 0 and result.parameters and statistics.dof >= _FEWEST_DOF_FOR_AICC:
        return _EXACT_FIT_AICC
    if statistics.aicc is None:
        return math.inf
    return statistics.aicc


def free_count(result: Result) -> int:
    """Return the number of parameters that the fit varied."""
    return sum(estimate.vary for estimate in result.parameters.values())


def lowest_aicc(fits: Sequence[Fit]) -> Result:
    """Return the result with the lowest AICc. A tie goes to the one with fewer free parameters."""
    results = [fit.result for fit in fits]
    return min(results, key=lambda result: (aicc_of(result), free_count(result)))
