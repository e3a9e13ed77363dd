"""Check what a config's schema cannot know, such as whether a model, a parameter or a file exists.

The checks read the raw data, before validation, so that one mistake does not hide the others.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from viscofit import bundled
from viscofit.config.document import Document
from viscofit.config.schema import ParameterKeys
from viscofit.engine.options import Constraint
from viscofit.engine.problem.parameter_units import check_units
from viscofit.engine.problem.preparation import check_constraint, with_ties
from viscofit.engine.problem.ties import read_tie
from viscofit.errors import ConfigError, ViscofitError, did_you_mean, unknown
from viscofit.liquids import Liquid, UnknownLiquidError, find_liquid, names, recognise
from viscofit.liquids.substances import find_substance
from viscofit.models.alternatives import refuse_derived
from viscofit.models.equation import EQUATION, equation_model
from viscofit.models.record import Model
from viscofit.models.registry import AUTO, all_models, find_model
from viscofit.quantities import QUANTITIES, is_variable
from viscofit.reading.parsing.decoding import STANDARD_INPUT, looks_like_a_path
from viscofit.reading.table.column_roles import assignable_names
from viscofit.selection.candidates import parameter_names
from viscofit.units import parse_span, parse_value
from viscofit.units.display import typed_units

# An unbundled name is allowed as a label, so a bundled one is suggested only if it is very similar.
_LIQUID_HINT_CUTOFF = 0.8
# Bounds the time spent looking for a similar name in a very large folder.
_MOST_FILES_COMPARED = 2000


def check(
    document: Document, folder: Path, remarks: list[str], model: Model | None, competitors: Sequence[Model]
) -> dict[str, Any]:
    """Note the problems in `document`, and return the fields of the job that were worked out on the way.

    Args:
        document: The config, with any options merged in.
        folder: What its paths are relative to.
        remarks: Receives whatever is assumed on the user's behalf.
        model: A record passed from Python as `model`.
        competitors: The records passed from Python among `models`.

    Returns:
        Keywords for `Job`, with ranges and constants in SI units.
    """
    data = document.data
    model = _named_model(document) or model
    candidates = [*competitors, *_named_competitors(document)]
    equations = _equations(document)
    # Parameters cannot be checked against a model that was itself a mistake.
    equations_are_valid = len(equations) == len(_listed(data, "equation"))
    model_is_valid = model is not None or data.get("model") in (None, AUTO, EQUATION)
    names_parameters_or_settings = any(data.get(key) for key in ("parameters", "share", "settings"))
    if names_parameters_or_settings and equations_are_valid and model_is_valid:
        if model is None and not candidates:
            candidates = list(all_models().values())
        candidates += equations
        _check_parameters(document, model, candidates)
        _check_settings(document, model, candidates)

    _check_columns(document)
    ranges = _parsed_entries(document, "range", _range)
    constants = _parsed_entries(document, "constants", _constant)
    source = _check_source(document, model, folder, remarks)
    units = _units_typed(data.get("dataset"))
    return {"ranges": ranges, "constants": constants, "units": units, "equations": equations, **source}


@contextmanager
def _noting(document: Document, *location: str | int) -> Iterator[None]:
    """Note an error in the block as a problem at `location`, and go on."""
    try:
        yield
    except ViscofitError as error:
        document.complain(location, str(error))
    except ValidationError:
        pass  # The schema reports it, with its own location.


def _entries(mapping: Any, key: str) -> dict[str, Any]:
    """Return the mapping under `key`, or an empty one if the raw data have another shape."""
    if not isinstance(mapping, dict):
        return {}
    found = mapping.get(key)
    if not isinstance(found, dict):
        return {}
    return found


def _listed(data: dict[str, Any], key: str) -> list[str]:
    value = data.get(key)
    if value is None:
        return []
    if isinstance(value, list):
        return [str(item) for item in value]
    return [str(value)]


def _named_model(document: Document) -> Model | None:
    name = document.data.get("model")
    if isinstance(name, str | int | float) and name not in (AUTO, EQUATION):
        with _noting(document, "model"):
            return find_model(str(name))
    return None


def _named_competitors(document: Document) -> list[Model]:
    models = []
    for name in _listed(document.data, "models"):
        if name != EQUATION:
            with _noting(document, "models"):
                models.append(find_model(name))
    return models


def _equations(document: Document) -> list[Model]:
    """Return a model for each valid formula under `equation`."""
    data = document.data
    equations = []
    for number, text in enumerate(_listed(data, "equation"), start=1):
        name = EQUATION
        if number > 1:
            name = f"{EQUATION}-{number}"
        with _noting(document, "equation"):
            equations.append(equation_model(text, name))
    asks_for_equation = data.get("model") == EQUATION or EQUATION in _listed(data, "models")
    if asks_for_equation and "equation" not in data:
        document.complain(("model",), "this model needs an equation; give one, such as --equation 'A*exp(B/T)'")
    return equations


def _check_parameters(document: Document, model: Model | None, candidates: Sequence[Model]) -> None:
    """Check each parameter against `model`. With no model named, it must belong to one of the `candidates`."""
    constraints = _constraints(document)
    if not constraints:
        return
    if model and model.name == "power-law" and constraints.keys() & find_model("ostwald").by_name.keys():
        # On a flow curve the name means Ostwald's law, and the data are not read yet.
        model = find_model("ostwald")
    if model:
        candidates = [model]
    known: set[str] = set()
    for candidate in candidates:
        known.update(parameter_names(candidate, constraints))
    for name in constraints:
        with _noting(document, "parameters", name):
            if model:
                _check_parameter(model, name, constraints, known)
            elif name not in known:
                raise ConfigError(unknown("parameter", name, sorted(known)))


def _constraints(document: Document) -> dict[str, Constraint]:
    """Return the valid constraints under `share` and `parameters`."""
    constraints = {name: Constraint(shared=True) for name in _listed(document.data, "share")}
    for name, stated in _entries(document.data, "parameters").items():
        if not isinstance(stated, dict):
            stated = {"value": stated, "vary": False}
        with _noting(document, "parameters", name):
            keys = ParameterKeys.model_validate(stated)
            is_shared = keys.shared or name in constraints
            constraint = replace(Constraint(**dict(keys)), shared=is_shared)
            problem = constraint.problem()
            if problem:
                raise ConfigError(problem)
            if constraint.expr:
                read_tie(constraint.expr)
            constraints[name] = constraint
    return constraints


def _check_parameter(model: Model, name: str, constraints: dict[str, Constraint], known: set[str]) -> None:
    if name not in known:
        refuse_derived(model, name)
        # A model whose number of terms is chosen from the data may gain the parameter later.
        if not model.orders:
            raise ConfigError(unknown(f"{model.name} parameter", name, sorted(known)))
    constraint = constraints[name]
    check_units(model, name, constraint, model.outputs)
    if name in model.by_name:
        check_constraint(model, name, constraint)
        if constraint.expr:
            with_ties(model, constraints)


def _check_settings(document: Document, model: Model | None, candidates: Sequence[Model]) -> None:
    """Check each setting against `model`. With no model named, it must belong to one of the `candidates`."""
    known: set[str] = set()
    for candidate in candidates:
        known.update(setting.name for setting in candidate.settings)
    for name, value in _entries(document.data, "settings").items():
        with _noting(document, "settings", name):
            if model:
                model.resolve_settings({name: value})
            elif name not in known:
                raise ConfigError(unknown("setting", name, sorted(known)))


def _check_columns(document: Document) -> None:
    for name in _entries(document.data.get("dataset"), "columns"):
        if name not in assignable_names():
            document.complain(("dataset", "columns", name), unknown("quantity", name, assignable_names()))


def _parsed_entries(document: Document, key: str, parse: Callable[[Any, str], Any]) -> dict[str, Any]:
    """Return each quantity's value under the dataset's `key`, as `parse` reads it."""
    states = [name for name in QUANTITIES if name != "uncertainty"]
    parsed = {}
    for name, value in _entries(document.data.get("dataset"), key).items():
        with _noting(document, "dataset", key, name):
            if name not in states and not is_variable(name):
                raise ConfigError(unknown("quantity", name, states))
            parsed[name] = parse(value, name)
    return parsed


def _constant(value: Any, quantity: str) -> float:
    return parse_value(value, quantity, bare_is_si=True)


def _range(value: Any, quantity: str) -> tuple[float, float]:
    """Return the ends of a range in SI units. An end that is left out is infinite."""
    ends = value
    if not isinstance(value, list | tuple):
        ends = str(value).split(":")
    if len(ends) != 2:
        raise ConfigError(f"expected [LOW, HIGH] or LOW:HIGH, not {value!r}")
    low, high = parse_span([_end_text(end) for end in ends], quantity, bare_is_si=True)
    if low is None:
        low = -math.inf
    if high is None:
        high = math.inf
    if low > high:
        raise ConfigError("the low end is above the high end")
    return low, high


def _end_text(end: Any) -> str:
    if end is None:
        return ""
    return str(end)


def _units_typed(dataset: Any) -> Mapping[str, str]:
    """Return the units in which the dataset's ranges and constants were written."""
    values: list[Any] = []
    for key in ("range", "constants"):
        for value in _entries(dataset, key).values():
            if isinstance(value, list | tuple):
                values += value
            else:
                values.append(value)
    return typed_units(value for value in values if isinstance(value, str))


def _check_source(document: Document, model: Model | None, folder: Path, remarks: list[str]) -> dict[str, Any]:
    """Find the data: a file, else a bundled dataset, else the data of a named liquid. Return keywords for `Job`."""
    path = _dataset_path(document.data)
    name = _bare_liquid_name(document.data)
    file = None
    if path is not None:
        file = _existing(folder, path)
    wanted = name
    if path is not None:
        wanted = path
    if wanted is not None and not file and wanted not in bundled.datasets() and not recognise(wanted):
        from viscofit.lookup.fluids import fluid_table

        table = fluid_table(wanted, {})
        if table:
            return {"source": table.name, "dataset": table.dataset()}
    liquid = None
    if name is not None:
        with _noting(document, "liquid"):
            liquid = _config_liquid(name, model, path, file, remarks)

    if path is None:
        if liquid:
            return _source_for(liquid, document)
        if name is None:
            document.complain(
                ("dataset",),
                "give the path of a data file or the name of a bundled dataset (see `viscofit list datasets`)",
            )
        return {"source": ""}
    if file:
        return {"source": file}
    if path in bundled.datasets():
        return {"source": path, "is_bundled": True}
    liquid = _named_liquid(path)
    if liquid:
        remarks.append(f"there is no file {path} here, so it is taken as the name of a liquid")
        return _source_for(liquid, document)
    _complain_of_missing_file(document, folder, path)
    return {"source": ""}


def _dataset_path(data: dict[str, Any]) -> str | None:
    path = data.get("dataset")
    if isinstance(path, dict):
        path = path.get("path")
    if path is None:
        return None
    return str(path)


def _bare_liquid_name(data: dict[str, Any]) -> str | None:
    """Return the liquid's name if the config gives nothing else about it, so that it has to be looked up."""
    entry = data.get("liquid")
    if isinstance(entry, dict) and len(entry) == 1:
        entry = entry.get("name")
    if isinstance(entry, str):
        return entry
    return None


def _config_liquid(
    name: str, model: Model | None, path: str | None, file: str | None, remarks: list[str]
) -> Liquid | None:
    """Return the liquid called `name`, or None if the name is only a label for the user's own data."""
    try:
        return find_liquid(name)
    except UnknownLiquidError:
        needs_constants = model is not None and model.origin == "paper"
        if path is None or needs_constants:
            return find_substance(name)
        if not file and not _named_liquid(path):
            raise
    hint = did_you_mean(name, names(), cutoff=_LIQUID_HINT_CUTOFF)
    if hint:
        remarks.append(f"{name!r} is not a bundled liquid, so it is used only as a label.{hint}")
    return None


def _source_for(liquid: Liquid, document: Document) -> dict[str, Any]:
    """Return the keywords for `Job` that give a pure liquid's table, and pass on the warnings about its name."""
    document.notices.extend(liquid.notices)
    if liquid.dataset:
        return {"source": liquid.dataset, "is_bundled": True}
    return {"source": liquid.name, "substance": liquid}


def _complain_of_missing_file(document: Document, folder: Path, path: str) -> None:
    nearby = [file.name for file in folder.glob("*")][:_MOST_FILES_COMPARED]
    hint = did_you_mean(path, [*bundled.datasets(), *nearby]) or " Check the path."
    message = f"there is no file {folder / path}, and no bundled dataset has that name.{hint}"
    is_from_file = () in document.lines
    if is_from_file:
        document.complain(("dataset",), message)
    else:
        document.complain((), message)


def _named_liquid(text: str) -> Liquid | None:
    if looks_like_a_path(text):
        return None
    try:
        return find_substance(text)
    except UnknownLiquidError:
        return None


def _existing(folder: Path, path: str) -> str | None:
    """Return the path of the file if it exists, or "-" for standard input."""
    if path == STANDARD_INPUT:
        return path
    try:
        file = folder / Path(path).expanduser()
        if file.exists():
            return str(file)
    except (OSError, ValueError, RuntimeError):
        pass  # Text that cannot be a path, such as an overlong name or an unknown ~user, names no file.
    return None
