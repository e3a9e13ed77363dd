"""Choose the model that `auto` fits. docs/prediction.md gives the rules, and the evidence for them."""

from dataclasses import replace

from viscofit.data.dataset import Dataset
from viscofit.data.oils import has_oil_curves
from viscofit.engine.fit import DEFAULTS, fit_model
from viscofit.engine.options import FitOptions
from viscofit.engine.solve.methods import EXACT
from viscofit.engine.solve.minimiser import default_method
from viscofit.liquids import Liquid
from viscofit.models.registry import find_model
from viscofit.results.result import Result
from viscofit.selection.acceptance import absurd_parameter, require_acceptable
from viscofit.selection.arrhenius_energy import with_arrhenius_energy
from viscofit.selection.auto_flow import choose_for_flow, is_melt_surface, steady_rows
from viscofit.selection.auto_temperature import choose_for_temperature
from viscofit.selection.candidates import (
    Choice,
    candidates,
    competing_conditions,
    fit_each,
    kind_of,
    lowest_aicc,
    own_options,
    require_known_options,
)


def choose_model(dataset: Dataset, liquid: Liquid | None = None, options: FitOptions = DEFAULTS) -> Result:
    """Choose a model for one series, and return its fit with a note that says why it was chosen.

    Args:
        dataset: One series in SI units, in which only the conditions from `conditions_for` vary.
        liquid: The liquid that the user named, if any.
        options: How to fit. A constraint or a setting also narrows the choice to the models that have it.

    Raises:
        RejectedFitError: The chosen model misses the data by far, or needs absurd parameters.
    """
    # The candidates are fitted the quick way. Only the winner gets a slower minimiser or interval method.
    quick_options = replace(options, intervals="student", method=EXACT)
    kind = kind_of(dataset)
    if kind == "temperature":
        choice = choose_for_temperature(dataset, liquid, quick_options, _needs_parameters(options))
    elif kind == "flow":
        dataset = steady_rows(dataset)
        choice = choose_for_flow(dataset, liquid, quick_options)
    elif kind == "mixture" and has_oil_curves(dataset) and _is_unconstrained(options):
        from viscofit.selection.auto_blend import choose_for_oil_curves

        choice = choose_for_oil_curves(dataset, liquid, quick_options)
    elif kind == "mixture" and _is_unconstrained(options):
        from viscofit.selection.auto_mixture import choose_for_mixture

        choice = choose_for_mixture(dataset, liquid, quick_options)
    else:
        choice = _choose_by_aicc(dataset, liquid, quick_options)

    best = choice.result
    if _needs_refit(best, options):
        model = find_model(best.model)
        options = replace(options, parameters={**options.parameters, **choice.held})
        best = fit_model(dataset, model, liquid, own_options(model, options))
    require_acceptable(best, choice)
    if kind == "temperature":
        best = with_arrhenius_energy(best, liquid, quick_options, choice.arrhenius)
    note = f"auto chose {best.model}: {choice.reason}"
    return replace(best, notes=[*best.notes, note])


def conditions_for(dataset: Dataset, options: FitOptions) -> frozenset[str]:
    """Return the conditions that may vary within one of `auto`'s fits. The table is split by all others."""
    conditions = competing_conditions(dataset)
    if kind_of(dataset) == "mixture" and _is_unconstrained(options):
        # The mixture surface describes temperature as well as composition.
        return conditions | {"temperature"}
    if kind_of(dataset) == "flow" and is_melt_surface(dataset, replace(options, intervals="student", method=EXACT)):
        return conditions | {"temperature"}
    return conditions


def _choose_by_aicc(dataset: Dataset, liquid: Liquid | None, options: FitOptions) -> Choice:
    models = candidates(dataset)
    require_known_options(models, options)
    fits = fit_each(dataset, models, liquid, options).fits
    if len(fits) == 1:
        return Choice(fits[0].result, "it is the only model that suits these data")
    tried = [model.name for model in models]
    best = lowest_aicc(fits)
    plausible = [fit for fit in fits if absurd_parameter(fit.result) is None]
    if plausible and absurd_parameter(best) is not None:
        return Choice(
            lowest_aicc(plausible), "it has the lowest AICc of the models whose parameters are physical", tried
        )
    return Choice(best, f"it has the lowest AICc of {len(fits)} models", tried)


def _needs_refit(quick_result: Result, options: FitOptions) -> bool:
    """Return whether the user's options, or the model's own minimiser, differ from those of the quick fit."""
    if not quick_result.parameters:
        return False
    if options.intervals != "student":
        return True
    if options.method:
        return options.method != EXACT
    # The Arrhenius line is solved exactly already. lmfit finishes it only when it is asked for by name.
    if quick_result.model == "arrhenius":
        return False
    return default_method(quick_result.record) != EXACT


def _is_unconstrained(options: FitOptions) -> bool:
    """Return whether the user named no parameter and no setting. Those belong to the named mixing rules."""
    return not options.parameters and not options.settings


def _needs_parameters(options: FitOptions) -> bool:
    """Return whether the user asked for something that a formula has and the universal curve lacks."""
    universal_settings = {setting.name for setting in find_model("universal").settings}
    if not universal_settings.issuperset(options.settings):
        return True
    usual = replace(
        DEFAULTS, settings=options.settings, seed=options.seed, samples=options.samples, literature=options.literature
    )
    unweighted = replace(usual, uncertainty="ignore")
    return options not in (usual, unweighted)
