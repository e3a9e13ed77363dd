"""Every model in this package, by name."""

import importlib
import pkgutil
from collections.abc import Iterator
from functools import cache
from typing import get_args

from viscofit.errors import ConfigError, unknown
from viscofit.models.record import Family, Model

AUTO = "auto"
# Listings follow this order, and so does `compare` between models that tie. A model that is not here comes last in
# its family.
_ORDER = (
    "arrhenius", "exponential-sum", "vft", "wlf", "myega", "avramov", "power-law", "dippr101", "ppds9", "tde",
    "yaws", "walther", "universal", "batschinski", "doolittle", "barus", "tait-vft", "density-scaling", "refutas",
    "walther-blend", "jones-dole", "arrhenius-kendall", "grunberg-nissan", "frenkel", "mcallister",
    "redlich-kister", "jouyban-acree", "solution-tau", "mixture-surface", "newtonian", "ostwald", "bingham",
    "casson", "herschel-bulkley", "carreau", "carreau-yasuda", "cross", "cross-wlf",
    "activation", "dispersion", "free-volume", "water-hbond", "argon-isochore",
)  # fmt: skip
# The models that `viscofit.registration` has added for the time being.
REGISTERED: list[Model] = []


@cache
def all_models() -> dict[str, Model]:
    """Return every `Model` that a module under `viscofit/models/` defines, and any that are registered, by name."""
    found = [*REGISTERED, *_models_in("viscofit.models").values()]
    return {model.name: model for model in sorted(found, key=_position)}


@cache
def _models_in(package: str) -> dict[str, Model]:
    """Import every module under a package, and return the models that they define, by name."""
    found = {}
    folders = importlib.import_module(package).__path__
    for module in pkgutil.walk_packages(folders, f"{package}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, Model):
                found[value.name] = value
    return found


def _models_to_search() -> Iterator[dict[str, Model]]:
    """Yield groups of models, from the most used to all of them, so that a command builds few that it does not need."""
    yield _models_in("viscofit.models.temperature")
    yield _models_in("viscofit.models.papers")
    yield all_models()


def clear_caches() -> None:
    """Forget which models there are, so that a change to `REGISTERED` takes effect."""
    all_models.cache_clear()
    _named.cache_clear()


def _position(model: Model) -> tuple[int, int]:
    family = get_args(Family).index(model.family)
    if model.name in _ORDER:
        return family, _ORDER.index(model.name)
    return family, len(_ORDER)


def find_model(name: str | Model) -> Model:
    """A bundled model.

    Args:
        name: Its name or alias, whatever the case and punctuation. A `Model` comes back as it is.

    Returns:
        Its record. The record's `function` evaluates it in SI units, and `help` on that gives the units and source.
    """
    if isinstance(name, Model):
        return name
    return _named(name)


def is_bundled(model: Model) -> bool:
    """Return whether this is a registered model or a form of one, so that a saved result needs only its name."""
    for models in _models_to_search():
        if model.name in models:
            known = models[model.name]
            is_variant = model.variant is not None and known.variant is model.variant
            return known is model.standard_form or is_variant
    return False


@cache
def _named(name: str) -> Model:
    def key(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    for models in _models_to_search():
        for model in models.values():
            if key(name) in map(key, (model.name, *model.aliases)):
                return model
    raise ConfigError(unknown("model", name, [*all_models(), AUTO]))
