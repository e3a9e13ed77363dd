"""Parse the text of an equation into expression trees.

Python's parser finds the structure. Only arithmetic and the listed functions are accepted, and nothing is executed.
"""

import ast
import math
import re
import warnings
from typing import NamedTuple

from viscofit.algebra.tree import FUNCTIONS, Call, Node, call, is_call, names_in, negative, substituted
from viscofit.errors import ConfigError, unknown

# These limits keep a user's equation from exhausting the stack or the memory when it is expanded and differentiated.
MOST_CHARACTERS = 1000
# Numbers, names and operations, with every definition written out.
MOST_PARTS = 600
MOST_LEVELS = 80
# Near the largest float. Python reads a much larger literal as infinity, or as an integer that no float can hold.
_LARGEST_NUMBER = 1e308

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_SYNONYMS = {"log": "ln", "lg": "log10", "fabs": "abs", "arctan": "atan", "arcsinh": "asinh"}
_SPELLINGS = {
    "^": "**",
    "−": "-",
    "·": "*",
    "×": "*",
    "γ̇": "gamma_dot",
    "ρ": "rho",
    "η": "eta",
    "ν": "nu",
    "τ": "tau",
    "σ": "sigma",
}
# The names that may stand on the left side, and the quantity that each means.
_OUTPUTS = {
    "eta": "viscosity",
    "mu": "viscosity",
    "viscosity": "viscosity",
    "nu": "kinematic_viscosity",
    "kinematic_viscosity": "kinematic_viscosity",
}
# These stand for the shear stress on the left side. Beside an expression for the viscosity they are ordinary names.
_STRESSES = ("tau", "sigma", "stress", "shear_stress")
_SHEAR_RATE = "gamma_dot"
_LEFT_SIDES = "eta, nu, tau, their ln or log10, or a new name"
_ALLOWED = f"numbers, names, + - * / ** and the functions {', '.join(FUNCTIONS)}"
_FORBIDDEN_CHARACTER = re.compile(
    r"""
      [^A-Za-z0-9_+\-*/().,\s]      # anything but names, numbers, operators and white space
    | \s (?<![ \t])                 # white space other than a space or a tab
    """,
    re.VERBOSE,
)


class ParsedEquation(NamedTuple):
    """An equation for a viscosity, with the definitions of any helper names.

    Attributes:
        left: The name of a viscosity or of the stress, or its logarithm. None if only an expression was written.
        right: The right side, which may use the defined names.
        definitions: Each defined name's expression, ordered so that each uses only those before it.
    """

    left: Node | None
    right: Node
    definitions: dict[str, Node]

    @property
    def output(self) -> str | None:
        """Return "viscosity" or "kinematic_viscosity", as the left side says, or None if there is no left side."""
        if self.left is None:
            return None
        if self.gives_stress:
            return "viscosity"
        name = names_in(self.left)[0]
        return _OUTPUTS[name]

    @property
    def gives_stress(self) -> bool:
        """Return whether the left side is the shear stress, which is the viscosity times the shear rate."""
        return self.left is not None and names_in(self.left)[0] in _STRESSES

    @property
    def solved(self) -> Node:
        """Return the expression for the viscosity itself, whatever stands on the left side."""
        if self.gives_stress:
            return call("/", self._without_logarithm(), _SHEAR_RATE)
        return self._without_logarithm()

    def _without_logarithm(self) -> Node:
        if not isinstance(self.left, Call):
            return self.right
        if self.left.op == "ln":
            return call("exp", self.right)
        return call("**", 10.0, self.right)

    def expanded(self) -> Node:
        """Return the expression for the viscosity with every definition written out."""
        written_out: dict[str, Node] = {}
        for name, node in self.definitions.items():
            written_out[name] = substituted(node, written_out)
        return substituted(self.solved, written_out)


def parse(text: str, limited: bool = True) -> ParsedEquation:
    """Parse an equation for a viscosity.

    Args:
        text: Statements separated by semicolons or line breaks. One gives the viscosity, and the others define names.
        limited: Whether to enforce the limits on length, size and nesting.

    Returns:
        The equation's two sides and its definitions.

    Raises:
        ConfigError: If the text is not such an equation.

    >>> parse("ln(eta) = A + B*u; u = 1/T").output
    'viscosity'
    """
    if limited and len(text) > MOST_CHARACTERS:
        raise ConfigError(
            f"an equation may have at most {MOST_CHARACTERS:,} characters, but this one has {len(text):,}"
        )

    viscosity_statements: list[tuple[Node | None, Node]] = []
    definitions: dict[str, Node] = {}
    for statement in re.split(r"[;\n]", text):
        if not statement.strip():
            continue
        before, equals_sign, after = statement.rpartition("=")
        left = None
        if equals_sign:
            left = _parse_expression(before, limited)
        right = _parse_expression(after, limited)
        if left is None or _is_output(left):
            viscosity_statements.append((left, right))
        elif isinstance(left, str) and left not in definitions:
            definitions[left] = right
        else:
            raise ConfigError(f"the left side of = must be {_LEFT_SIDES}, but here it is {before.strip()!r:.60}")
    if not viscosity_statements:
        for name in _final_stresses(definitions):
            viscosity_statements.append((name, definitions.pop(name)))
    if len(viscosity_statements) != 1:
        raise ConfigError("write one expression for the viscosity, such as A*exp(B/T)")

    left, right = viscosity_statements[0]
    equation = ParsedEquation(left, right, _in_dependency_order(definitions))
    if equation.gives_stress and _SHEAR_RATE in definitions:
        raise ConfigError(f"{_SHEAR_RATE} is the shear rate, so an equation for the stress cannot define it")
    if limited:
        _check_size(equation)
    return equation


def _final_stresses(definitions: dict[str, Node]) -> list[str]:
    """Return the defined names that mean the stress, and that no other definition uses."""
    used: set[str] = set()
    for name, node in definitions.items():
        used.update(set(names_in(node)) - {name})
    return [name for name in definitions if name in _STRESSES and name not in used]


def parse_sides(text: str) -> list[tuple[Node, Node]]:
    """Return the left and right side of each statement, for typesetting only. Any left side is accepted."""
    sides = []
    for statement in text.split(";"):
        left_text, right_text = statement.split("=")
        left = _parse_expression(left_text, limited=True)
        right = _parse_expression(right_text, limited=True)
        sides.append((left, right))
    return sides


def _is_output(left: Node) -> bool:
    """Return whether a left side is a viscosity's name, or the logarithm of a viscosity or of the stress."""
    if is_call(left, "ln", "log10"):
        return left.args[0] in _OUTPUTS or left.args[0] in _STRESSES
    return left in _OUTPUTS


def _parse_expression(text: str, limited: bool) -> Node:
    plain = text.strip()
    for sign, spelling in _SPELLINGS.items():
        plain = plain.replace(sign, spelling)
    forbidden = _FORBIDDEN_CHARACTER.search(plain)
    if forbidden:
        raise ConfigError(f"an equation may contain only {_ALLOWED}, so {forbidden[0]!r} is not allowed")

    # Python reserves `lambda`, which is the usual name of a relaxation time.
    plain = re.sub(r"\blambda\b", "lambda_", plain)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(plain, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        advice = "check the brackets, and write * for every product"
        raise ConfigError(f"{text.strip()!r:.80} is not a valid expression; {advice}") from None

    if limited:
        return _from_syntax_tree(tree.body, MOST_LEVELS)
    return _from_syntax_tree(tree.body, math.inf)


def _from_syntax_tree(part: ast.expr, levels_left: float) -> Node:
    """Convert Python's syntax tree to an expression, refusing everything that is not arithmetic."""
    if levels_left == 0:
        raise ConfigError(f"an equation may be nested at most {MOST_LEVELS} levels deep; simplify it")
    levels_left -= 1
    match part:
        case ast.Constant(value=int() | float() as number) if _is_usable_number(number):
            return float(number)
        case ast.Name(id="lambda_"):
            return "lambda"
        case ast.Name(id=name) if not name.startswith("_"):
            return name
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return negative(_from_syntax_tree(operand, levels_left))
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _from_syntax_tree(operand, levels_left)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            first = _from_syntax_tree(left, levels_left)
            second = _from_syntax_tree(right, levels_left)
            return call(_OPERATORS[type(operator)], first, second)
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
            arguments = [_from_syntax_tree(argument, levels_left) for argument in args]
            return _function_call(name, arguments)
    raise ConfigError(f"an equation may contain only {_ALLOWED}, so this {type(part).__name__.lower()} is not allowed")


def _is_usable_number(number: float) -> bool:
    # To Python, True and False are integers.
    return not isinstance(number, bool) and abs(number) < _LARGEST_NUMBER


def _function_call(name: str, arguments: list[Node]) -> Node:
    if name == "pow":
        if len(arguments) != 2:
            raise ConfigError("pow takes two arguments")
        return call("**", *arguments)
    function = _SYNONYMS.get(name, name)
    if function not in FUNCTIONS:
        raise ConfigError(f"{unknown('function', name, FUNCTIONS)} If you mean a product, write * before the bracket.")
    if len(arguments) != 1:
        raise ConfigError(f"{name} takes one argument")
    return call(function, *arguments)


def _in_dependency_order(definitions: dict[str, Node]) -> dict[str, Node]:
    """Sort the definitions so that each uses only those before it."""
    from graphlib import CycleError, TopologicalSorter

    dependencies = {}
    for name, node in definitions.items():
        dependencies[name] = [used for used in names_in(node) if used in definitions]
    try:
        order = list(TopologicalSorter(dependencies).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise ConfigError(f"{cycle[0]} is defined in terms of itself") from None
    return {name: definitions[name] for name in order}


class _TreeSize(NamedTuple):
    parts: int
    levels: int


def _check_size(equation: ParsedEquation) -> None:
    """Raise ConfigError if the equation would be too large with its definitions written out.

    They are not written out here, since each definition could double the size.
    """
    defined: dict[str, _TreeSize] = {}
    for name, node in equation.definitions.items():
        defined[name] = _tree_size(node, defined)
    sizes = [*defined.values(), _tree_size(equation.right, defined)]
    if any(size.parts > MOST_PARTS or size.levels > MOST_LEVELS for size in sizes):
        raise ConfigError(
            f"with its definitions substituted, an equation may have at most {MOST_PARTS} parts in {MOST_LEVELS} "
            "levels; simplify it"
        )


def _tree_size(node: Node, defined: dict[str, _TreeSize]) -> _TreeSize:
    if isinstance(node, str) and node in defined:
        return defined[node]
    if not isinstance(node, Call):
        return _TreeSize(parts=1, levels=1)
    arguments = [_tree_size(argument, defined) for argument in node.args]
    parts = 1 + sum(argument.parts for argument in arguments)
    levels = 1 + max(argument.levels for argument in arguments)
    return _TreeSize(parts, levels)
