"""Choose `auto`'s model for a mixture. docs/prediction.md lists the rules in the same order."""

from viscofit.data.composition import composition_basis
from viscofit.data.dataset import Dataset
from viscofit.data.oils import is_oil_blend
from viscofit.data.series import varies
from viscofit.engine.fit import fit_model
from viscofit.engine.options import FitOptions
from viscofit.errors import FitError, UnsuitableError
from viscofit.liquids import Liquid
from viscofit.models.mixture.sparse import (
    composition_names,
    count_states,
    has_only_pure_components,
    spans_most_compositions,
)
from viscofit.models.registry import find_model
from viscofit.quantities import FRACTIONS
from viscofit.results.result import Result
from viscofit.selection.candidates import Choice, free_count

# In rms of ln η: as close as a capillary viscometer resolves.
_CLOSE_FIT = 0.003
# With fewer compositions to spare than this beyond one term for each pair, the data cannot choose their own terms.
_FEWEST_SPARE_COMPOSITIONS = 3
# Three compositions of a solution show a bend, but a parabola through them could not show its own error.
_PARABOLA_POINTS = 3
# The prior's curve can pass through this many compositions of a binary mixture.
_MOST_FOR_PRIOR = 6
# In rms of ln η. Viscometers do better, so a curve that misses by more lacks a term.
_LOOSE_FIT = 0.02
# By number of interaction terms: the named rules that the mixture surface reduces to in mole fractions.
_RULES_BY_TERMS = {0: "arrhenius-kendall", 1: "grunberg-nissan"}


def choose_for_mixture(dataset: Dataset, liquid: Liquid | None, options: FitOptions) -> Choice:
    """Choose and fit a model for one series in which the composition varies, and perhaps the temperature."""

    def fit(name: str) -> Result:
        return fit_model(dataset, find_model(name), liquid, options)

    columns = dataset.columns
    if "temperature" in columns and varies("temperature", columns["temperature"]):
        return Choice(fit("mixture-surface"), "one surface holds at any temperature and composition within the data")

    basis = str(composition_basis(columns))
    names = composition_names(columns, basis)
    compositions = count_states(columns, names)
    try:
        if basis not in FRACTIONS:
            jones_dole = fit("jones-dole")
            if jones_dole.statistics.rms_log < _CLOSE_FIT and free_count(jones_dole) < _solutions(dataset, basis):
                return Choice(jones_dole, "it is the usual equation for a solute's concentration, and fits these data")
        elif has_only_pure_components(columns, basis):
            blend = fit(_blending_rule(dataset))
            return Choice(blend, "only the pure components are given, so a blending rule estimates their mixtures")
        if _is_sparse(dataset, basis, compositions, components=len(names) + 1):
            reason = "there are too few compositions to fix the curve, so its shape is based on real mixtures"
            return Choice(fit("mixture-prior"), reason)
    except (UnsuitableError, FitError):
        # The surface may still suit these data.
        pass

    surface = fit("mixture-surface")
    if len(names) == 1 and compositions <= _MOST_FOR_PRIOR and surface.statistics.rms_log > _LOOSE_FIT:
        prior = fit("mixture-prior")
        if prior.statistics.rms_log < surface.statistics.rms_log / 2:
            return Choice(prior, "there are too few compositions for an ordinary regression to fit well")
    if surface.context["shape"].get("centred"):
        return Choice(
            surface, "the data lie far from a pure component, so the equation uses no pure-component viscosity"
        )
    terms = surface.context["shape"]["terms"]
    if basis == "mole_fraction" and terms in _RULES_BY_TERMS:
        return Choice(fit(_RULES_BY_TERMS[terms]), "the data support no further terms")
    return Choice(surface, "its number of terms has the lowest AICc")


def _solutions(dataset: Dataset, basis: str) -> int:
    """Return the number of distinct concentrations, apart from the pure solvent, whose viscosity Jones-Dole holds."""
    return len(set(dataset.columns[basis].tolist()) - {0.0})


def _is_sparse(dataset: Dataset, basis: str, compositions: int, components: int) -> bool:
    """Return whether an isotherm has so few compositions that the prior describes it better than a regression."""
    if spans_most_compositions(dataset.columns, basis):
        pairs = components * (components - 1) // 2
        return components < compositions < components + pairs + _FEWEST_SPARE_COMPOSITIONS
    return components == 2 and compositions == _PARABOLA_POINTS


def _blending_rule(dataset: Dataset) -> str:
    if is_oil_blend(dataset):
        return "refutas"
    return "arrhenius-kendall"
