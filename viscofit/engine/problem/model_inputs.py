"""Match a dataset to a model: find or derive its inputs and the viscosity it predicts."""

from dataclasses import replace

import numpy as np

from viscofit.arrays import extremes
from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data import density as densities
from viscofit.data.composition import composition_basis, convert_composition, molar_masses
from viscofit.data.dataset import Dataset, dropped_notice
from viscofit.data.series import partition, varies
from viscofit.engine.problem.conditions import conditions_within_fit
from viscofit.errors import UnsuitableError, counted
from viscofit.liquids import Liquid, find_liquid, recognise
from viscofit.models.record import Model
from viscofit.quantities import COMPOSITION, VISCOSITIES, basis_of, component_count, name_in_words, quantity, shown
from viscofit.reading.bundled_tables import bundled_density_table

# In SI units, and far outside anything real.
_THINNEST = 1e-15
_THICKEST = 1e30
# A bundled density is extrapolated past the ends of its table by no more than this fraction of the temperature.
_BUNDLED_DENSITY_REACH = 0.002
_UNNAMED = Liquid("")


def liquid_of(dataset: Dataset, model: Model | None = None, stated: Liquid | None = None) -> Liquid:
    """Return the stated liquid, or the one the data name. A mixture or an unnamed sample has no constants."""
    if stated:
        return stated
    if len(dataset.components) == 1 and not composition_basis(dataset.columns):
        return dataset.components[0]
    if not dataset.liquid and model and model.default_liquid:
        return find_liquid(model.default_liquid)
    recognised = recognise(dataset.liquid)
    if recognised:
        return recognised
    if not dataset.liquid:
        return _UNNAMED
    return Liquid(dataset.liquid)


def density_curve(dataset: Dataset, liquid: Liquid) -> densities.DensityTable | None:
    """Return density (kg/m³) against temperature (K), from the data or else from the liquid's bundled table."""
    own_curve = densities.measured_density_curve(dataset)
    if own_curve:
        return own_curve
    return bundled_density_table(liquid, dataset)


def liquid_rows(dataset: Dataset, liquid: Liquid) -> Dataset:
    """Return the rows that are liquid, and raise UnsuitableError for a gas.

    ThermoML's "fluid" may be either, so the critical temperature decides if it is known.
    """
    if dataset.phase is None or dataset.phase.lower().startswith(("liquid", "solution", "metastable liquid", "glass")):
        return dataset
    if not dataset.phase.startswith("Fluid"):
        raise UnsuitableError(f"the phase is {dataset.phase.lower()}, not liquid")
    dataset = replace(dataset, phase=None)
    if liquid.critical_temperature is None or "temperature" not in dataset.columns:
        return dataset.noting(WarningCode.PHASE_UNCERTAIN, "the file does not say whether these states are liquid")
    subcritical = dataset.columns["temperature"] < liquid.critical_temperature
    if not subcritical.any():
        raise UnsuitableError("the fluid is supercritical, not liquid")
    return _keep_rows(dataset, subcritical, "supercritical")


def _keep_rows(dataset: Dataset, keep: np.typing.NDArray[np.bool_], reason: str) -> Dataset:
    """Drop the other rows, with a warning that gives the `reason`."""
    if keep.all():
        return dataset
    notice = dropped_notice(dict.fromkeys(dataset.rows[~keep].tolist(), reason))
    return dataset.take(keep, notices=(*dataset.notices, notice))


def usable_rows(dataset: Dataset, model: Model, liquid: Liquid) -> tuple[Dataset, Model, str]:
    """Match a dataset to a model, or raise UnsuitableError to say why they do not match.

    Returns:
        The rows that have every input, with any derived columns in SI units; the model in the shape that they need;
        and the name of the viscosity column to fit.
    """
    if not len(dataset):
        raise UnsuitableError("no usable rows" + "".join(f"; {notice.message}" for notice in dataset.notices))
    if not dataset.columns.keys() & set(VISCOSITIES):
        raise UnsuitableError("the data have no viscosity")
    dataset = liquid_rows(dataset, liquid)
    if "molar_density" in dataset.columns and "density" not in dataset.columns and liquid.molar_mass:
        dataset = dataset.with_columns(density=dataset.columns["molar_density"] * liquid.molar_mass)
    if model.basis:
        dataset, model = _with_composition(dataset, model)
    if "density" in model.inputs:
        dataset = _with_density(dataset, liquid, f"{model.name} is a function of density")
    dataset, output = _with_output(dataset, model, liquid)
    dataset = _complete_rows(dataset, model, output)
    lowest, highest = extremes(dataset.columns[output])
    if lowest < _THINNEST or highest > _THICKEST:
        raise UnsuitableError(
            f"no fluid has a {name_in_words(output)} of {shown(output, lowest, highest)}; check the column"
        )
    _require_one_series(dataset, model)
    if model.arrange:
        dataset = model.arrange(dataset)
    return dataset, model, output


def _required_inputs(dataset: Dataset, model: Model) -> list[str]:
    """Return the model's inputs that the data have, and raise UnsuitableError if it needs another."""
    inputs = []
    for name in model.inputs:
        if name in dataset.columns:
            inputs.append(name)
        # A model that chooses its own orders can do without a variable that it merely covers.
        elif not (model.orders and name in model.covers):
            raise UnsuitableError(
                f"{model.name} needs {name_in_words(name)}; name its column with --column {name}=HEADER:UNIT, "
                f"or one value with --constant {name}=VALUE ({quantity(name).examples})"
            )
    return inputs


def _complete_rows(dataset: Dataset, model: Model, output: str) -> Dataset:
    """Drop the rows in which an input or the viscosity is missing or not positive."""
    inputs = _required_inputs(dataset, model)
    if "shear_rate" in inputs and len(dataset) and (dataset.columns["shear_rate"] <= 0).all():
        raise UnsuitableError(
            "the shear rates are not positive. Correct their sign, give the rates themselves if these are "
            "logarithms, or ignore them with --column shear_rate=none"
        )
    for name in (*inputs, output):
        if _is_all_positive(dataset.columns[name]):
            continue
        if quantity(name).may_be_zero:
            usable = dataset.columns[name] >= 0
        else:
            usable = dataset.columns[name] > 0
        dataset = _keep_rows(dataset, usable, f"no {name_in_words(name)}")
    if not len(dataset):
        raise UnsuitableError(f"no row has all of {', '.join(map(name_in_words, (*model.inputs, output)))}")
    return dataset


def _is_all_positive(values: Array) -> bool:
    if not len(values):
        return True
    lowest, _ = extremes(values)
    return lowest > 0


def _with_composition(dataset: Dataset, model: Model) -> tuple[Dataset, Model]:
    """Use the model's own basis if the data have it or convert to it; else theirs, if the model can take that."""
    wanted = str(model.basis)
    basis: str | None = wanted
    if wanted not in dataset.columns:
        basis = composition_basis(dataset.columns)
    if basis is None:
        measures = [name_in_words(name) for name in dataset.columns if name.startswith(COMPOSITION)]
        if len(dataset.components) > 1 and measures:
            raise UnsuitableError(
                "the composition is not a fraction, molality or molarity of the liquid; it is given as: "
                f"{'; '.join(measures)}"
            )
        return dataset, model
    count = component_count(dataset.columns, basis)
    if len(dataset.components) > count:
        raise UnsuitableError(
            f"it has {len(dataset.components)} components, and the data give the amounts of only {count} of them"
        )
    if basis != wanted and basis not in model.own_bases:
        dataset, basis = _in_model_basis(dataset, model, basis, count)
    model = model.shaped({**model.shape, "basis": basis, "components": count})
    for name, values in dataset.columns.items():
        if basis_of(name) == basis and name not in model.inputs and varies(name, values):
            raise UnsuitableError(f"it has {count} components, and {model.name} ignores {quantity(name).symbol}")
    return dataset, model


def _in_model_basis(dataset: Dataset, model: Model, basis: str, count: int) -> tuple[Dataset, str]:
    """Convert the composition of `count` components from `basis`. Return the data, and the basis to fit in."""
    wanted = str(model.basis)
    try:
        masses = molar_masses(dataset.components, count)
        return dataset.with_columns(**convert_composition(dataset.columns, basis, wanted, masses)), wanted
    except UnsuitableError as error:
        if basis not in model.fallback_bases:
            given = f"{model.name} needs {name_in_words(wanted)} and the data give {name_in_words(basis)}"
            raise UnsuitableError(f"{given}; {error}") from None
    message = f"the {name_in_words(basis)} is used in place of the {name_in_words(wanted)}"
    if basis == "mass_fraction":
        return dataset.noting(WarningCode.MASS_FRACTION_AS_IS, f"{message}; give --components to convert it"), basis
    return dataset.noting(WarningCode.BASIS_AS_IS, message), basis


def _with_density(dataset: Dataset, liquid: Liquid, why: str) -> Dataset:
    if "density" in dataset.columns:
        return dataset
    curve = None
    if "temperature" in dataset.columns:
        curve = bundled_density_table(liquid, dataset)
    if curve:
        message = f"the data have no density, so that of the bundled {liquid.name} is used"
        density = densities.interpolate_density(curve, dataset.columns["temperature"], _BUNDLED_DENSITY_REACH)
        return dataset.with_columns(density=density).noting(WarningCode.DENSITY_ASSUMED, message)
    if "molar_density" in dataset.columns:
        raise UnsuitableError(f"{why}, and the molar density needs a molar mass; name the liquid with --liquid")
    raise UnsuitableError(f"{why}; add a density column, or name the liquid with --liquid")


def _without_density_gaps(dataset: Dataset) -> Dataset:
    gaps = np.isnan(dataset.columns.get("density", np.zeros(1)))
    if not gaps.any() or composition_basis(dataset.columns):
        return dataset
    curve = densities.measured_density_curve(dataset)
    if curve is None or len(curve[0]) < 2:
        return dataset
    filled = np.where(
        gaps, densities.interpolate_density(curve, dataset.columns["temperature"]), dataset.columns["density"]
    )
    if np.isnan(filled).any():
        return dataset
    message = f"the density of {counted(int(gaps.sum()), 'row')} is interpolated between others in the file"
    return dataset.with_columns(density=filled).noting(WarningCode.DENSITY_INTERPOLATED, message)


def _with_output(dataset: Dataset, model: Model, liquid: Liquid) -> tuple[Dataset, str]:
    """Return the data with a viscosity that the model fits, converted by the density if need be, and its name."""
    outputs = model.outputs
    wanted = outputs[0]
    other = next(name for name in VISCOSITIES if name != wanted)
    if wanted in dataset.columns:
        if other in dataset.columns and len(outputs) > 1:
            message = "the data have both viscosities; the dynamic one is fitted (--column picks the other)"
            dataset = dataset.noting(WarningCode.BOTH_VISCOSITIES, message)
        return dataset, wanted
    dataset = _without_density_gaps(dataset)
    has_density = "density" in dataset.columns and np.isfinite(dataset.columns["density"]).all()
    if other in outputs and not has_density:
        message = (
            "there is no density for each row to convert with, so the kinematic viscosity is fitted as it is, in m²/s"
        )
        return dataset.noting(WarningCode.KINEMATIC_AS_IS, message), other
    dataset = _with_density(dataset, liquid, f"{model.name} fits {name_in_words(wanted)}, which here needs a density")
    factor = dataset.columns["density"]
    if wanted != "viscosity":
        factor = factor**-1
    return dataset.with_columns(**{wanted: dataset.columns[other] * factor}), wanted


def _require_one_series(dataset: Dataset, model: Model) -> None:
    if len(partition(dataset, conditions_within_fit(dataset, model))) > 1:
        raise UnsuitableError(
            f"the rows differ in a condition that {model.name} does not describe; "
            "`viscofit.fit_all` fits each isobar, isotherm or composition on its own"
        )
