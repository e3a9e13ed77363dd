"""Hold a config's data with the line of each value, and report all its mistakes together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from viscofit.codes import WarningCode
from viscofit.errors import ConfigError, Notice, counted, unknown
from viscofit.reading import limits
from viscofit.reading.parsing.decoding import display_name, encoding_of, guessed_encoding_message, read_bytes

# The keys and list positions that lead from the top of a document to a value.
Location = tuple[str | int, ...]
Schema = TypeVar("Schema", bound=BaseModel)
# The line of a value that is in no file, such as one from an option.
NO_LINE = 0


class Problem(NamedTuple):
    """One mistake in a document."""

    line: int
    message: str


@dataclass
class Document:
    """The plain data of a YAML file, and the problems found in it so far.

    Attributes:
        name: What messages call the file.
        data: Nested mappings, lists, numbers and text.
        lines: The line of each value, counted from 1.
        problems: Mistakes, which `raise_problems` reports together.
        notices: Warnings about how the file was read.
    """

    name: str
    data: dict[str, Any] = field(default_factory=dict)
    lines: dict[Location, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @classmethod
    def read(cls, source: str | Path, name: str) -> "Document":
        """Read a YAML file, or "-" for standard input. `notices` says if its encoding had to be guessed."""
        content = read_bytes(source, limits.YAML_BYTES)
        encoding = encoding_of(content, display_name(source))
        document = cls.parse(content.decode(encoding), name)
        # As in a table, a guess that touches only comments can spoil nothing.
        if not encoding.startswith("utf") and not str(document.data).isascii():
            message = guessed_encoding_message(encoding, "save it as UTF-8")
            document.notices.append(Notice(WarningCode.ENCODING_GUESSED, f"{name}: {message}"))
        return document

    @classmethod
    def parse(cls, text: str, name: str) -> "Document":
        """Parse YAML text, which must be a mapping. Messages call it `name`."""
        # Imported here, since a command without a config has no use for PyYAML.
        from viscofit.config.yaml_reader import YamlReader

        document = cls(name)
        document.data = YamlReader(document).read(text)
        return document

    def complain(self, location: Location, message: str) -> None:
        """Note a problem with the value at `location`, to be raised later with any others."""
        if location:
            path = ".".join(str(step) for step in location)
            message = f"{path}: {message}"
        self.problems.append(Problem(self._line_of(location), message))

    def _line_of(self, location: Location) -> int:
        """Return the line of the value at `location`, or else of the nearest one that contains it."""
        while location:
            if location in self.lines:
                return self.lines[location]
            location = location[:-1]
        return NO_LINE

    def validated(self, schema: type[Schema]) -> Schema:
        """Return the data as a typed record, or raise one error that lists every problem, earlier ones included."""
        try:
            record = schema.model_validate(self.data)
        except ValidationError as invalid:
            for error in invalid.errors():
                self.complain(error["loc"], _validation_message(schema, error))
        self.raise_problems()
        return record

    def raise_problems(self) -> None:
        """Raise a ConfigError that lists the problems by line, if there are any."""
        if not self.problems:
            return
        messages = [self._with_place(problem) for problem in sorted(self.problems)]
        if len(messages) == 1:
            raise ConfigError(messages[0])
        heading = f"{counted(len(messages), 'problem')}:"
        raise ConfigError("\n  ".join([heading, *messages]))

    def _with_place(self, problem: Problem) -> str:
        if problem.line != NO_LINE:
            return f"{self.name}, line {problem.line}: {problem.message}"
        is_from_file = () in self.lines
        if is_from_file:
            return f"{self.name}: {problem.message}"
        return problem.message


def _validation_message(schema: type[BaseModel], error: Any) -> str:
    """Reword one of pydantic's errors for the author of a config."""
    location = error["loc"]
    kind = error["type"]
    if kind == "extra_forbidden":
        return unknown("key", str(location[-1]), _allowed_keys(schema, location[:-1]))
    if kind == "literal_error":
        choices = re.split(", | or ", error["ctx"]["expected"].replace("'", ""))
        return unknown("value", str(error["input"]), choices)
    if kind == "missing":
        return "this is required"
    if kind == "value_error":
        return str(error["ctx"]["error"])
    found = f"{error['input']!r:.40}"
    if kind in ("model_type", "dict_type"):
        return f"expected `key: value` pairs, not {found}"
    requirement = error["msg"].replace("Input should", "should").split(",")[0]
    return f"{requirement}, not {found}"


def _allowed_keys(schema: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """Return the keys allowed at a location. Steps that name no field are list positions or names in a mapping."""
    for step in location:
        if isinstance(step, str) and step in schema.model_fields:
            nested = _schemas_in(schema.model_fields[step].annotation)
            if nested:
                schema = nested[0]
    return [about.alias or name for name, about in schema.model_fields.items()]


def _schemas_in(annotation: Any) -> list[type[BaseModel]]:
    """Return the pydantic models within a type annotation, such as the `Keys` of `list[Keys] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    schemas = []
    for argument in get_args(annotation):
        schemas += _schemas_in(argument)
    return schemas
