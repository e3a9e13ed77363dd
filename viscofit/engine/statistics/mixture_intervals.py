"""Keep in a mixture's result what its intervals need: too few points to test the curve, or an empty corner."""

from dataclasses import replace
from typing import Any

from viscofit.codes import WarningCode
from viscofit.data.dataset import Dataset
from viscofit.data.oils import is_oil_blend
from viscofit.data.series import varies
from viscofit.errors import Notice
from viscofit.models.mixture import sparse
from viscofit.prediction.hull import HULL, hull_of
from viscofit.quantities import FRACTIONS
from viscofit.results.records import Context
from viscofit.results.result import Result


def with_mixture_intervals(result: Result) -> Result:
    """Return a mixture's fit with the mixtures' interval rule, if it needs that. Any other fit comes back as it is."""
    dataset = result.data
    basis = result.record.basis
    if dataset is None or basis is None or basis not in result.record.inputs:
        return result
    if result.context.interval_rule not in (None, sparse.INTERVAL_RULE):
        return result
    columns = {name: dataset.columns[name] for name in result.record.inputs if name != "density"}
    names = sparse.composition_names(columns, basis)
    varied = [name for name in columns if varies(name, columns[name])]
    if set(names).isdisjoint(varied) or not {*names, "temperature"}.issuperset(columns):
        return result
    if len(names) > 1 and basis not in FRACTIONS:
        return result

    context: dict[str, Any] = {}
    warnings = list(result.warnings)
    only_pure = sparse.has_only_pure_components(columns, basis)
    free = sum(estimate.vary for estimate in result.parameters.values())
    if only_pure or result.statistics.dof == 0 or sparse.count_states(columns, varied) <= free:
        output = str(result.quantity)
        measured = columns | {output: dataset.columns[output]}
        context[sparse.POINTS] = sparse.saved_points(measured, basis, output, dataset.components)
    if only_pure:
        warnings.append(_ideal_mixing_notice(dataset))
    hull = hull_of(columns, varied)
    if hull is not None:
        context[HULL] = hull
    if not context:
        return result
    context["interval_rule"] = sparse.INTERVAL_RULE
    return replace(result, context=Context(result.context | context), warnings=warnings)


def _ideal_mixing_notice(dataset: Dataset) -> Notice:
    """Return the warning for data without a mixture. benchmarks/sparse_mixtures.py measures the errors in it."""
    if sparse.includes_water(dataset.components):
        finding = "the ideal rule fails with water, whose mixtures are often two or three times as viscous as it says"
    elif is_oil_blend(dataset):
        finding = "the blend is an estimate, and its interval is that of organic liquids in general"
    else:
        finding = (
            "the ideal rule is typically in error by 9% for organic liquids, and by over 30% for one pair in ten; it "
            "fails with water"
        )
    return Notice(WarningCode.IDEAL_MIXING, f"only the pure components are given: {finding}; measure one mixture")
