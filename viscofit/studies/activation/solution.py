"""Find each component's flow time, volume, viscosity and diffusion coefficient in a binary solution.

The equations are those of the activation paper (Medvedevskikh and Khavunko, 2012): η = Σ ηᵢφᵢ, with ηᵢ = 3RTτᵢ/V̄ᵢ."""

from dataclasses import replace

import numpy as np

from viscofit.batch.planning import plan_fits
from viscofit.batch.runner import Task
from viscofit.codes import WarningCode
from viscofit.config.job import Job
from viscofit.constants import GAS_CONSTANT, Array
from viscofit.data.composition import molar_masses
from viscofit.data.dataset import Dataset
from viscofit.engine.fit import DEFAULTS, fit_model
from viscofit.engine.options import FitOptions
from viscofit.engine.problem.model_inputs import usable_rows
from viscofit.errors import UnsuitableError
from viscofit.liquids import Liquid
from viscofit.models.mixture.mixing_rules import ARRHENIUS_KENDALL, FLOW_TIMES, FRENKEL
from viscofit.models.mixture.partial_molar import Smooth, smooth
from viscofit.models.temperature.activation import DIFFUSION_NOTICE, diffusion_coefficient
from viscofit.presentation import Chart, Column, Panel, Report, Row, Series, Table

# The ways to split the mixture's flow time between its components, and what each assumes.
ASSUMPTIONS = {
    "tangent": "One equation cannot give two flow times, so τ₁ and τ₂ are assumed to be partial molar quantities: the "
    "tangent intercepts of a smooth fit of ηV/3RT.",
    "constant": "τ₁ and τ₂ are assumed not to depend on composition, and are fitted.",
}
_NEGATIVE_FLOW_TIME = {
    "code": WarningCode.NEGATIVE_FLOW_TIME.value,
    "message": "a negative τ has no physical meaning, so its D is blank",
}
_DIFFUSION = dict(vars(DIFFUSION_NOTICE))
# Two compositions give only a straight line, whose tangent intercepts are the same everywhere.
_FEWEST_COMPOSITIONS = 3
_FRACTION = Column("mole_fraction", "x₁", spec=".4f")


def _component_columns(data: Dataset, volume: Smooth, flow_time: Smooth, temperature: float) -> dict[str, Array]:
    """Return the mixture's properties, and each component's τ, V̄, φ and η, at every composition. Units are SI."""
    x = data.columns["mole_fraction"]
    masses = molar_masses(data.components)
    three_RT = 3 * GAS_CONSTANT * temperature
    molar_volume = volume(x)
    columns = {
        "mole_fraction": x,
        "mass_fraction": x * masses[0] / _mean_molar_mass(data),
        "density": data.columns["density"],
        "viscosity": data.columns["viscosity"],
        "viscosity_fit": three_RT * flow_time(x) / molar_volume,
        "V": molar_volume,
    }
    fractions = (x, 1 - x)
    partial_times = flow_time.partials(x)
    partial_volumes = volume.partials(x)
    for index, number in enumerate((1, 2)):
        columns[f"tau{number}"] = partial_times[index]
        columns[f"V{number}"] = partial_volumes[index]
        columns[f"phi{number}"] = fractions[index] * partial_volumes[index] / molar_volume
        columns[f"eta{number}"] = three_RT * partial_times[index] / partial_volumes[index]
    return columns


def _mean_molar_mass(data: Dataset) -> Array:
    x = data.columns["mole_fraction"]
    masses = molar_masses(data.components)
    return x * masses[0] + (1 - x) * masses[1]


def _component_rows(data: Dataset, volume: Smooth, flow_time: Smooth, method: str) -> list[Row]:
    """Return a row for each measurement, in order of composition."""
    temperature = float(data.columns["temperature"].mean())
    first, second = data.components
    columns = _component_columns(data, volume, flow_time, temperature)
    rows = []
    for index in np.argsort(columns["mole_fraction"], kind="stable"):
        row: Row = {
            "component1": first.name,
            "component2": second.name,
            "group": data.group,
            "temperature": temperature,
        }
        for name, values in columns.items():
            row[name] = float(values[index])
        for number in (1, 2):
            partial_volume = row[f"V{number}"]
            row[f"D{number}"] = None
            if min(row[f"tau{number}"], partial_volume) > 0:
                row[f"D{number}"] = diffusion_coefficient(row[f"eta{number}"], partial_volume, row["V"], temperature)

        warnings = [vars(notice) for notice in data.notices]
        if row["D1"] is None or row["D2"] is None:
            warnings.append(_NEGATIVE_FLOW_TIME)
        warnings.append(_DIFFUSION)
        row |= {"method": method, "data": vars(data.origin), "warnings": warnings}
        rows.append(row)
    return rows


def _mixing_rules_table(dataset: Dataset, options: FitOptions) -> Table:
    rows = []
    for model in (FLOW_TIMES, ARRHENIUS_KENDALL, FRENKEL):
        try:
            result = fit_model(dataset, model, options=options)
        except UnsuitableError:
            continue
        if model is FLOW_TIMES:
            unit = "ps"
            scale = 1e-12
        else:
            unit = "mPa·s"
            scale = 1e-3
        parameters = [f"{name} = {value / scale:.4g}" for name, value in result.values.items()]
        values = f"{', '.join(parameters)} {unit}"
        rows.append({"model": model.name, "aad_percent": result.statistics["aad_percent"], "values": values})
    columns = [
        Column("model", "model"),
        Column("aad_percent", "mean dev.", "%", spec=".2f"),
        Column("values", ""),
    ]
    return Table("rules", "Mixing rules on the same data", columns, rows)


def _for_both_components(key: str, symbol: str, unit: str, scale: float, spec: str) -> list[Column]:
    return [Column(f"{key}1", f"{symbol}₁", unit, scale, spec), Column(f"{key}2", f"{symbol}₂", unit, scale, spec)]


def _component_tables(title: str, rows: list[Row], notes: list[str]) -> list[Table]:
    """Return the rows as two tables, since one would be too wide for a terminal."""
    first_columns = [
        _FRACTION,
        Column("viscosity", "η", "mPa·s", 1e-3, ".4f"),
        Column("viscosity_fit", "Σ ηᵢφᵢ", "mPa·s", 1e-3, ".4f"),
        *_for_both_components("tau", "τ", "ps", 1e-12, ".2f"),
        *_for_both_components("V", "V̄", "cm³/mol", 1e-6, ".2f"),
    ]
    second_columns = [
        _FRACTION,
        *_for_both_components("phi", "φ", "", 1, ".4f"),
        *_for_both_components("eta", "η", "mPa·s", 1e-3, ".3f"),
        *_for_both_components("D", "D", "10⁻⁹ m²/s", 1e-9, ".2f"),
    ]
    return [Table("solution", title, first_columns, rows), Table("solution", "", second_columns, rows, notes)]


def _in_unit(rows: list[Row], key: str, scale: float) -> list[float]:
    return [row[key] / scale for row in rows]


def _chart(title: str, rows: list[Row]) -> Chart:

    x = [row["mole_fraction"] for row in rows]
    viscosities = [
        Series("data", x, _in_unit(rows, "viscosity", 1e-3), "points", None),
        Series("Σ ηᵢφᵢ", x, _in_unit(rows, "viscosity_fit", 1e-3), "line", 2),
    ]
    times = [
        Series(rows[0]["component1"], x, _in_unit(rows, "tau1", 1e-12), "line", 0),
        Series(rows[0]["component2"], x, _in_unit(rows, "tau2", 1e-12), "line", 1),
    ]
    label = f"x₁ ({rows[0]['component1']})"
    return Chart(title, [Panel(label, "η (mPa·s)", viscosities), Panel(label, "τ (ps)", times)])


def _method_notes(rows: list[Row], volume: Smooth, flow_time: Smooth, method: str) -> list[str]:
    deviations = [abs(row["viscosity_fit"] / row["viscosity"] - 1) for row in rows]
    mean_deviation = 100 * float(np.mean(deviations))
    terms = f"{volume.terms} Redlich-Kister terms for V"
    if method == "tangent":
        terms += f" and {flow_time.terms} for ηV/3RT"
    return [
        f"Σ ηᵢφᵢ has a mean absolute deviation of {mean_deviation:.2f}% from the data, with {terms}.",
        f"{ASSUMPTIONS[method]} V̄₁ and V̄₂ are the tangent intercepts of V.",
    ]


def _data_notes(dataset: Dataset, rows: list[Row]) -> list[str]:
    """Return the notes on the data as they were read, and each distinct warning."""
    basis = "mass"
    if "mole_fraction" in dataset.columns:
        basis = "mole"
    notes = [f"The data give {basis} fractions. The values of a component at high dilution are the least certain."]
    if dataset.origin.source:
        notes.append(f"Data: {dataset.origin.source}.")
    for row in rows:
        for warning in row["warnings"]:
            if warning["code"] != WarningCode.SPLIT:
                notes.append(f"Warning: {warning['message']}.")
    return list(dict.fromkeys(notes))


def plan_solutions(job: Job) -> list[Task]:
    """Split the data of `job` into one task for each isotherm and isobar, whatever model the job names."""
    return plan_fits(replace(job, model=FLOW_TIMES.name, equations=()))


def solution_report(
    dataset: Dataset, method: str = "tangent", terms: int | None = None, options: FitOptions = DEFAULTS
) -> Report:
    """Return the components' properties at each composition, and compare three mixing rules on the same data.

    Args:
        dataset: A binary solution's viscosity and density against composition, at one temperature and pressure.
        method: The key in ASSUMPTIONS of the way to split the flow time between the components.
        terms: The number of Redlich-Kister terms in the smooth fits. None lets the data choose it.
        options: Only the minimiser applies.
    """
    options = FitOptions(method=options.method)
    data, _, _ = usable_rows(dataset, FLOW_TIMES, Liquid(dataset.liquid or ""))
    x = data.columns["mole_fraction"]
    molar_mass = _mean_molar_mass(data)
    if len(set(x)) < _FEWEST_COMPOSITIONS:
        raise UnsuitableError("partial molar quantities need at least three compositions")

    molar_volume = molar_mass / data.columns["density"]
    volume = smooth(x, molar_volume, terms)
    if method == "constant":
        fitted = fit_model(dataset, FLOW_TIMES, options=options).values
        # Constant flow times are the ends of a straight line between the pure components.
        flow_time = smooth(np.array([1.0, 0.0]), np.array([fitted["tau1"], fitted["tau2"]]), 0)
    else:
        measured = data.columns["viscosity"] * molar_volume / (3 * GAS_CONSTANT * data.columns["temperature"])
        flow_time = smooth(x, measured, terms)

    rows = _component_rows(data, volume, flow_time, method)
    title = f"{rows[0]['component1']} (1) + {rows[0]['component2']} (2) at {rows[0]['temperature']:.5g} K"
    notes = _method_notes(rows, volume, flow_time, method) + _data_notes(dataset, rows)
    tables = [*_component_tables(title, rows, notes), _mixing_rules_table(dataset, options)]
    return Report(title, rows, tables, [_chart(title, rows)])
