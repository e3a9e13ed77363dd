"""Read YAML without PyYAML's surprises, and remember on which line each value was written.

Only decimal numbers, true, false and null are special: `1e-3` is a number, `010` is ten, and `NO` and
`50:50` are text.
"""

import re
from typing import Any

import yaml

from viscofit.config.document import Document, Location, Problem
from viscofit.errors import ConfigError
from viscofit.reading import limits
from viscofit.units import NUMBER

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
# Longer runs of digits stay text: Python refuses to convert an integer of unlimited length.
_NUMBER_LENGTH_LIMIT = 100


class _Composer(yaml.BaseLoader):
    """A loader that stops at the limits of depth and size."""

    depth = 0
    nodes = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Compose the next node, counting it against the limits."""
        self.depth += 1
        if self.depth > limits.YAML_DEPTH:
            raise yaml.MarkedYAMLError(
                None, None, f"the config is nested over {limits.YAML_DEPTH} levels deep", self.get_mark()
            )
        self.nodes += 1
        # Keys are nodes too, so a value can account for two.
        if self.nodes > 2 * limits.YAML_NODES:
            raise ConfigError(f"it is over the limit of {limits.YAML_NODES:,} values; shorten it")
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class YamlReader:
    """Turns YAML text into plain data, and records each value's line and any mistakes in a document."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.node_count = 0

    def read(self, text: str) -> dict[str, Any]:
        """Return the data of the text, or raise ConfigError unless it is a valid YAML mapping."""
        name = self.document.name
        try:
            root = yaml.compose(text, _Composer)
        except ConfigError as error:
            raise ConfigError(f"{name}: {error}") from None
        except yaml.YAMLError as error:
            raise ConfigError(_syntax_message(error, name)) from None
        if not isinstance(root, yaml.MappingNode):
            raise ConfigError(f"{name}, line 1: expected lines of `key: value`, such as `model: vft`")
        data: dict[str, Any] = self._plain(root, ())
        return data

    def _plain(self, node: yaml.Node, location: Location) -> Any:
        """Convert a node to plain data, and record its line."""
        self.node_count += 1
        line = self.document.lines.setdefault(location, node.start_mark.line + 1)
        if self.node_count > limits.YAML_NODES or len(location) > limits.YAML_DEPTH:
            limit = f"{limits.YAML_NODES:,} values or {limits.YAML_DEPTH} levels"
            place = f"{self.document.name}, line {line}"
            raise ConfigError(f"{place}: with its aliases expanded it is over the limit of {limit}")
        if node.tag.startswith("!") or "python/" in node.tag:
            self.document.complain(location, f"the tag {node.tag} is not supported; remove it")
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, (*location, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        return _scalar(node)

    def _mapping(self, node: yaml.MappingNode, location: Location) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = "(not a name)"
            if isinstance(key_node, yaml.ScalarNode):
                key = key_node.value.strip()
            here = (*location, key)
            line = key_node.start_mark.line + 1
            if key in mapping:
                message = f"{key} is given twice (first on line {self.document.lines[here]}); keep one"
                self.document.problems.append(Problem(line, message))
            self.document.lines.setdefault(here, line)
            mapping[key] = self._plain(value_node, here)
        # YAML's merge key brings in another mapping, whose values give way to this one's.
        if isinstance(mapping.get("<<"), dict):
            inherited = mapping.pop("<<")
            mapping = inherited | mapping
        # A key with nothing after it says nothing, unless it is the tail of {value: 0,8}.
        return {key: value for key, value in mapping.items() if value is not None or key[:1].isdigit()}


def _scalar(node: yaml.Node) -> Any:
    """Return a lone value as a number, a truth value, None or text."""
    text = node.value
    is_quoted = bool(getattr(node, "style", None))
    if is_quoted:
        return text
    if re.fullmatch(NUMBER, text) and len(text) < _NUMBER_LENGTH_LIMIT:
        if text.lstrip("+-").isdigit():
            return int(text)
        return float(text)
    return _WORDS.get(text.lower(), text)


def _syntax_message(error: yaml.YAMLError, name: str) -> str:
    """Return PyYAML's complaint, with its line and a remedy."""
    place = name
    mark = getattr(error, "problem_mark", None)
    if mark:
        place = f"{name}, line {mark.line + 1}"
    problem = getattr(error, "problem", None) or str(error)
    if "\\t" in problem:
        return f"{place}: {problem}; indent with spaces, not tabs"
    return f"{place}: {problem}; check the indentation, and put quotes around text that contains special characters"
