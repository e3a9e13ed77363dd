"""Build the tables of a paper on a mixture's viscosity: Δη, Redlich-Kister coefficients and Eyring's quantities."""

import math
from collections.abc import Mapping

import numpy as np

from viscofit.batch.planning import read_job
from viscofit.codes import WarningCode
from viscofit.config.job import Job
from viscofit.constants import Array
from viscofit.data.composition import composition_basis, convert_composition, molar_masses
from viscofit.data.dataset import Dataset
from viscofit.data.series import partition, varies
from viscofit.engine.problem.model_inputs import liquid_of
from viscofit.errors import UnsuitableError
from viscofit.liquids import Liquid
from viscofit.liquids.substances import look_up
from viscofit.presentation import Column, Report, Row, Table, combined, records_of
from viscofit.quantities import BASES, FRACTIONS, quantity
from viscofit.studies.journal_excess import (
    JOURNAL_UNITS,
    TEMPERATURE_COLUMN,
    Point,
    coefficients_table,
    deviation_chart,
    fit_isotherms,
    measured_deviations,
)
from viscofit.studies.journal_eyring import eyring_table, free_energies, viscosity_of

# The smallest viscosity is printed with this many significant figures, as far as _MOST_DECIMALS allows.
_SIGNIFICANT_FIGURES = 4
_MOST_DECIMALS = 5


def journal_report(job: Job, terms: int | None) -> Report:
    """Return the tables for each series of `job`, and list the series for which none can be made.

    Args:
        job: The data to read, and the liquid if one is named.
        terms: The number of Redlich-Kister coefficients. None lets an F test choose it.
    """
    reports = []
    problems = []
    for series in read_job(job).series:
        liquid = liquid_of(series, stated=job.liquid)
        # Eyring's quantities of a pure liquid need its molar mass.
        if not liquid.molar_mass and not composition_basis(series.columns):
            liquid = look_up(liquid.name) or liquid
        for dataset in partition(series, {"temperature", *BASES}):
            try:
                reports.append(_series_report(dataset, liquid, terms))
            except UnsuitableError as error:
                problems.append(f"{dataset.title}: {error}")
    if not reports:
        raise UnsuitableError("\n".join(problems))
    if problems:
        left_out = Table("left_out", "Left out", [], [], problems)
        reports.append(Report("", [], [left_out]))
    return combined(reports[0].title, reports)


def _series_report(dataset: Dataset, liquid: Liquid, terms: int | None) -> Report:
    """Return the tables for data in which only temperature and composition vary."""
    dataset, basis = _in_mole_fractions(dataset)
    title = _title(dataset)
    # The dataset may already hold the warning about the liquid's name.
    notices = dict.fromkeys([*dataset.notices, *liquid.notices])
    notes = [notice.message for notice in notices if notice.code != WarningCode.SPLIT]
    tables = []
    charts = []

    deviations: dict[Point, float] = {}
    if basis is not None and basis in FRACTIONS and varies(basis, dataset.columns[basis]):
        fits, failures = fit_isotherms(dataset, terms)
        notes += failures
        if fits:
            deviations = measured_deviations(fits, basis)
            tables.append(coefficients_table(fits, basis))
            charts.append(deviation_chart(title, fits, basis))

    try:
        free_energy = free_energies(dataset, liquid, basis)
        eyring = eyring_table(dataset, basis, free_energy)
        if eyring is not None:
            tables.append(eyring)
    except UnsuitableError as error:
        free_energy = np.full(len(dataset), np.nan)
        notes.append(f"No Eyring quantities: {error}")
    if not deviations and np.isnan(free_energy).all():
        raise UnsuitableError("; ".join(notes))

    rows = _point_rows(dataset, basis, deviations, free_energy)
    columns = _point_columns(dataset, basis, rows)
    definitions = _definitions(dataset, basis, has_deviations=bool(deviations))
    tables.insert(0, Table("points", title, columns, rows, [*definitions, *notes], keys=2))
    records = []
    for table in tables:
        records += [{"liquid": dataset.liquid, "group": dataset.group} | row for row in records_of(table)]
    return Report(title, records, tables, charts)


def _title(dataset: Dataset) -> str:
    names = [name for name in (dataset.liquid, dataset.group) if name]
    if not names:
        return dataset.name
    return ", ".join(dict.fromkeys(names))


def _in_mole_fractions(dataset: Dataset) -> tuple[Dataset, str | None]:
    """Return the data and their basis of composition, which is the mole fraction if they can be converted to it."""
    basis = composition_basis(dataset.columns)
    if not basis or basis == "mole_fraction":
        return dataset, basis
    try:
        masses = molar_masses(dataset.components)
        fractions = convert_composition(dataset.columns, basis, "mole_fraction", masses)
        return dataset.with_columns(**fractions), "mole_fraction"
    except UnsuitableError:
        return dataset, basis


def _viscosity_name(dataset: Dataset) -> str:
    """Return the name of the quantity that `viscosity_of` gives."""
    if "viscosity" in dataset.columns or "density" in dataset.columns:
        return "viscosity"
    return "kinematic_viscosity"


def _number_format(values: Array, output: str) -> str:
    """Return a format with enough significant figures for the smallest value, and the same decimals for the rest."""
    smallest = np.nanmin(values) / quantity(output).shown_scale
    leading_place = math.floor(math.log10(smallest))
    decimals = max(_SIGNIFICANT_FIGURES - 1 - leading_place, 0)
    return f".{min(decimals, _MOST_DECIMALS)}f"


def _point_rows(
    dataset: Dataset, basis: str | None, deviations: Mapping[Point, float], free_energy: Array
) -> list[Row]:
    """Return a row for each measurement, in order of temperature and then of composition."""
    columns = {}
    for name in ("temperature", basis, "density"):
        if name is not None and name in dataset.columns:
            columns[name] = dataset.columns[name]
    columns[_viscosity_name(dataset)] = viscosity_of(dataset)
    columns["dG"] = free_energy

    zeros = np.zeros(len(dataset))
    temperature = columns.get("temperature", zeros)
    fraction = zeros
    if basis:
        fraction = columns[basis]
    # Rounding keeps an isotherm together when its temperatures differ by hundredths of a kelvin.
    order = np.lexsort((fraction, temperature.round(1)))

    rows = []
    for index in order.tolist():
        row: Row = dict.fromkeys(columns)
        for name, values in columns.items():
            if np.isfinite(values[index]):
                row[name] = float(values[index])
        point = Point(int(dataset.rows[index]), fraction[index], temperature[index])
        row["delta_viscosity"] = deviations.get(point)
        rows.append(row)
    return rows


def _point_columns(dataset: Dataset, basis: str | None, rows: list[Row]) -> list[Column]:
    """Return the columns of the table of points, without those that would be empty."""
    output = _viscosity_name(dataset)
    spec = _number_format(viscosity_of(dataset), output)
    columns = [TEMPERATURE_COLUMN]
    if basis:
        columns.append(JOURNAL_UNITS.column(basis, ".4f"))
    columns += [
        Column("density", "ρ", "kg/m³", spec=".2f"),
        JOURNAL_UNITS.column(output, spec),
        JOURNAL_UNITS.column(output, spec, "delta_viscosity", f"Δ{quantity(output).symbol}"),
        Column("dG", "ΔG‡", "kJ/mol", 1e3, ".3f"),
    ]
    filled = []
    for column in columns:
        if any(row.get(column.key) is not None for row in rows):
            filled.append(column)
    return filled


def _definitions(dataset: Dataset, basis: str | None, has_deviations: bool) -> list[str]:
    """Return the notes that define Δη and name component 1."""
    if not basis:
        return []
    notes = []
    if has_deviations:
        symbol = quantity(_viscosity_name(dataset)).symbol
        x = quantity(basis).symbol[0]
        notes.append(f"Δ{symbol} = {symbol} − {x}₁{symbol}₁ − {x}₂{symbol}₂")
    if dataset.components:
        notes.append(f"Component 1 is {dataset.components[0].name}")
    return notes
