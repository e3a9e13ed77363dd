"""Compute Eyring's free energy of activation at each point, and its enthalpy and entropy at each composition."""

from dataclasses import replace

import numpy as np

from viscofit.constants import GAS_CONSTANT, Array
from viscofit.data.composition import all_fractions, molar_masses
from viscofit.data.dataset import Dataset
from viscofit.data.density import interpolate_density
from viscofit.data.series import cluster_rows, partition
from viscofit.errors import UnsuitableError
from viscofit.liquids import Liquid
from viscofit.models.temperature.activation import eyring_free_energy
from viscofit.presentation import Column, Row, Table
from viscofit.reading.bundled_tables import bundled_density_table
from viscofit.studies.journal_excess import JOURNAL_UNITS

# A bundled density curve is continued by this fraction of T past its ends, which allows for a rounded temperature.
_DENSITY_EXTRAPOLATION = 0.002


def viscosity_of(dataset: Dataset) -> Array:
    """Return the dynamic viscosity in Pa·s if the data give it, with a density if need be; else the kinematic."""
    columns = dataset.columns
    if "viscosity" in columns:
        return columns["viscosity"]
    if "density" in columns:
        return columns["kinematic_viscosity"] * columns["density"]
    return columns["kinematic_viscosity"]


def free_energies(dataset: Dataset, liquid: Liquid, basis: str | None) -> Array:
    """Return ΔG‡ in J/mol for each row, or raise UnsuitableError with what is missing."""
    columns = dataset.columns
    if "temperature" not in columns:
        raise UnsuitableError("they need the temperature; add --constant temperature=VALUE")
    if basis:
        fractions = all_fractions(columns, basis)
        molar_mass = np.array(molar_masses(dataset.components, len(fractions))) @ fractions
        if basis != "mole_fraction":
            raise UnsuitableError("they need mole fractions")
    elif liquid.molar_mass:
        molar_mass = np.full(len(dataset), liquid.molar_mass)
        dataset = _with_bundled_density(dataset, liquid)
    else:
        raise UnsuitableError("they need the molar mass; name the liquid with --liquid")
    if "density" not in dataset.columns:
        raise UnsuitableError("they need a column of densities")
    molar_volume = molar_mass / dataset.columns["density"]
    return np.asarray(eyring_free_energy(viscosity_of(dataset), molar_volume, columns["temperature"]))


def _with_bundled_density(dataset: Dataset, liquid: Liquid) -> Dataset:
    if "density" in dataset.columns:
        return dataset
    curve = bundled_density_table(liquid, dataset)
    if not curve:
        return dataset
    return dataset.with_columns(
        density=interpolate_density(curve, dataset.columns["temperature"], _DENSITY_EXTRAPOLATION)
    )


def _enthalpy_and_entropy(temperature: Array, free_energy: Array) -> Row:
    """Fit the straight line ΔG‡/RT = ΔH‡/RT − ΔS‡/R by least squares."""
    x = 1 / (GAS_CONSTANT * temperature)
    y = free_energy / (GAS_CONSTANT * temperature)
    slope, intercept = np.polyfit(x, y, 1)
    enthalpy_stderr = None
    entropy_stderr = None
    # A line through two points leaves no residual to estimate errors from.
    if len(x) > 2:
        _, covariance = np.polyfit(x, y, 1, cov=True)
        slope_stderr, intercept_stderr = np.sqrt(np.diag(covariance)).tolist()
        enthalpy_stderr = slope_stderr
        entropy_stderr = intercept_stderr * GAS_CONSTANT
    return {
        "dH": float(slope),
        "dH_stderr": enthalpy_stderr,
        "dS": -GAS_CONSTANT * float(intercept),
        "dS_stderr": entropy_stderr,
        "temperature_range": [float(temperature.min()), float(temperature.max())],
    }


def eyring_table(dataset: Dataset, basis: str | None, free_energy: Array) -> Table | None:
    """Return ΔH‡ and ΔS‡ for each composition that has two temperatures or more, or None if none has."""
    usable = dataset.with_columns(free_energy=free_energy).take(np.isfinite(free_energy))
    rows = []
    for composition in partition(replace(usable, group=None), {"temperature"}):
        temperature = composition.columns["temperature"]
        if len(cluster_rows("temperature", temperature)) < 2:
            continue
        row: Row = {}
        if basis:
            row[basis] = float(composition.columns[basis].mean())
        row |= _enthalpy_and_entropy(temperature, composition.columns["free_energy"])
        rows.append(row)
    if not rows:
        return None

    columns = []
    if basis:
        columns.append(JOURNAL_UNITS.column(basis, ".4f"))
    columns += [
        Column("temperature_range", "T", "K", spec=".2f"),
        Column("dH", "ΔH‡", "kJ/mol", 1e3, ".2f"),
        Column("dH_stderr", "u(ΔH‡)", "kJ/mol", 1e3, ".2f"),
        Column("dS", "ΔS‡", "J/(mol·K)", spec=".1f"),
        Column("dS_stderr", "u(ΔS‡)", "J/(mol·K)", spec=".1f"),
    ]
    notes = ["η = (hN_A/V)·exp(ΔG‡/RT), with ΔG‡ = ΔH‡ − TΔS‡ from a straight line of ln(ηV/hN_A) against 1/T"]
    return Table("eyring", "Eyring's activation parameters", columns, rows, notes)
