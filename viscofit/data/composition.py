"""Handle compositions of any number of components, and convert between their bases."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data.dataset import Dataset
from viscofit.errors import ConfigError, UnsuitableError
from viscofit.liquids import Liquid, recognise
from viscofit.quantities import BASES, FRACTIONS, basis_of, component_count, fraction_name, name_in_words

# A fraction above this is 1 but for rounding error.
PURE_FRACTION = 1 - 1e-9

Columns = Mapping[str, Array]


def composition_basis(columns: Columns) -> str | None:
    """Return the basis that the columns state a composition in (the most fundamental of several), or None."""
    for basis in BASES:
        if basis in columns:
            return basis
    return None


def all_fractions(columns: Columns, basis: str) -> Array:
    """Return the fraction of every component, including the last, which the columns leave as the remainder.

    Args:
        columns: Arrays of shape (n,) by standard name, with fractions from 0 to 1.
        basis: The kind of fraction, such as "mole_fraction".

    Returns:
        The fractions, shape (components, n).
    """
    count = component_count(columns, basis)
    stated = [columns[fraction_name(basis, number)] for number in range(1, count)]
    remainder = np.maximum(1 - np.sum(stated, axis=0), 0)
    return np.array([*stated, remainder])


def fraction_columns(basis: str, fractions: Array) -> dict[str, Array]:
    """Return the standard columns for a set of fractions; the inverse of `all_fractions`.

    Args:
        basis: The kind of fraction, such as "mole_fraction".
        fractions: Every component's fraction, shape (components, n).

    Returns:
        An array of shape (n,) for each component but the last.
    """
    return {fraction_name(basis, number): values for number, values in enumerate(fractions[:-1], 1)}


def convert_composition(columns: Columns, source: str, target: str, masses: Sequence[float]) -> dict[str, Array]:
    """Convert a composition to another basis. For molality and molarity, component 1 is the solute.

    Args:
        columns: Arrays of one shape by standard name: fractions from 0 to 1, molality in mol/kg, molarity in mol/m³.
            A molarity, as source or target, also needs the solution's density in kg/m³.
        source: The basis that `columns` gives.
        target: The basis wanted.
        masses: Each component's molar mass in kg/mol.

    Returns:
        The standard columns of the `target` basis, in the same units and shape.

    Raises:
        UnsuitableError: If the conversion needs a density that is not known, or the target cannot describe the mixture.
    """
    if "volume_fraction" in (source, target):
        raise UnsuitableError("a volume fraction cannot be converted without the pure liquids' densities")
    if "molarity" in (source, target) and "density" not in columns:
        raise UnsuitableError("a molarity cannot be converted without the solution's density")
    # Components run along the first axis, and the other axes broadcast over the states.
    state_axes = [1] * columns[source].ndim
    molar_mass = np.array(masses).reshape(-1, *state_axes)
    moles = _relative_moles(columns, source, molar_mass)
    kilograms = moles * molar_mass

    if target == "mole_fraction":
        return fraction_columns(target, moles / moles.sum(axis=0))
    if target == "mass_fraction":
        return fraction_columns(target, kilograms / kilograms.sum(axis=0))
    if len(masses) > 2:
        raise UnsuitableError(
            f"a {name_in_words(target)} describes one solute, and this mixture has {len(masses)} components"
        )
    with np.errstate(divide="ignore"):
        if target == "molality":
            return {target: moles[0] / kilograms[1]}
        volume = kilograms.sum(axis=0) / columns["density"]
        return {target: moles[0] / volume}


def _relative_moles(columns: Columns, basis: str, molar_mass: Array) -> Array:
    """Return each component's amount in mol: per mole or kilogram of mixture, kilogram of solvent, or cubic metre."""
    if basis == "mole_fraction":
        return all_fractions(columns, basis)
    if basis == "mass_fraction":
        return all_fractions(columns, basis) / molar_mass
    solute_moles = columns[basis]
    if basis == "molality":
        solvent_mass = np.ones_like(solute_moles)
    else:
        solvent_mass = columns["density"] - solute_moles * molar_mass[0]
    return np.array([solute_moles, solvent_mass / molar_mass[1]])


def with_components(dataset: Dataset, stated: Sequence[Liquid]) -> Dataset:
    """Attach the user's components to a dataset.

    Args:
        dataset: A mixture, whose file may name some of its components.
        stated: Every component, in the user's order.

    Returns:
        The dataset with its fractions in the user's order, whichever order the file had. A molality or a molarity
        keeps the file's solute first.

    Raises:
        ConfigError: If the number of components differs, or their order cannot be reconciled with the file's.
    """
    basis = composition_basis(dataset.columns)
    if basis is not None:
        count = component_count(dataset.columns, basis)
        if count != len(stated):
            raise ConfigError(
                f"{dataset.title} is a mixture of {count} components, but --components names {len(stated)}"
            )

    file_names = [_comparable_name(liquid) for liquid in dataset.components]
    user_order = [_comparable_name(liquid) for liquid in stated]
    # The file often leaves one component unnamed, which is then the one left over.
    left_over = [name for name in user_order if name not in file_names]
    file_order = file_names + left_over
    names_match = sorted(file_order) == sorted(user_order) and len(left_over) <= 1

    if not names_match:
        if file_names and file_names[0] != user_order[0]:
            first = dataset.components[0].name
            if file_names[0] in user_order:
                raise ConfigError(f"{dataset.title}: list --components in the file's order, which starts with {first}")
            message = f"the fraction of {first!r} in the file is taken as that of {stated[0].name!r}"
            dataset = dataset.noting(WarningCode.COMPONENT_ASSUMED, message)
    elif basis is not None and basis not in FRACTIONS:
        stated = [stated[user_order.index(name)] for name in file_order]
    elif file_order != user_order:
        dataset = _reorder_fractions(dataset, [file_order.index(name) for name in user_order])
    mixture_name = " + ".join(liquid.name for liquid in stated)
    return replace(dataset, components=tuple(stated), liquid=mixture_name)


def _comparable_name(liquid: Liquid) -> str:
    """Return a name that is the same for every known synonym of the liquid."""
    known = recognise(liquid.name) or liquid
    return known.name.casefold()


def _reorder_fractions(dataset: Dataset, positions: list[int]) -> Dataset:
    """Reorder every kind of fraction that describes all the components. `positions` are their present indices."""
    bases = {basis_of(name) for name in dataset.columns}
    for basis in FRACTIONS:
        if basis in bases and component_count(dataset.columns, basis) == len(positions):
            reordered = all_fractions(dataset.columns, basis)[positions]
            dataset = dataset.with_columns(**fraction_columns(basis, reordered))
    return dataset


def molar_masses(components: Sequence[Liquid], count: int = 2) -> list[float]:
    """Return the molar masses of `count` components in kg/mol, or raise UnsuitableError if one is unknown."""
    if len(components) != count:
        pattern = "FIRST,SECOND"
        if count > 2:
            pattern += ",..."
        raise UnsuitableError(
            f"the {count} components' molar masses are needed; give --components {pattern} "
            "(names, or NAME:MASS such as glycerol:92.09g/mol)"
        )
    for component in components:
        if component.molar_mass is None:
            raise UnsuitableError(
                f"the molar mass of {component.name!r} is not known; in --components write {component.name}:MASSg/mol"
            )
    return [component.need("molar_mass") for component in components]
