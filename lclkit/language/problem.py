"""A spec after expansion: no parameters and no loops, only labels and lines."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from pydantic import BaseModel, ConfigDict

from lclkit.errors import Place

BOTTOM = "-"
"""What every node and half-edge of an unsolvable tree is labeled."""

ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPERATORS = ARITHMETIC | COMPARISONS

Pair = tuple[int, int]
"""An input and an output, as indices into Σ_in and Σ_out."""


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)


class Pattern(_Frozen):
    """A set of (input, output) pairs. Bit i of a side stands for that side's label i."""

    inputs: int
    outputs: int

    def takes(self, pair: Pair) -> bool:
        return bool(self.inputs >> pair[0] & self.outputs >> pair[1] & 1)


class Item(_Frozen):
    """Between `least` and `most` half-edges that fit `pattern`; None is any number."""

    pattern: Pattern
    least: int
    most: int | None


class Operation(_Frozen):
    """One of `OPERATORS`, `and` or `or`. As an operand, a pattern is its `count(...)`."""

    operator: str
    left: "int | Pattern | Operation"
    right: "int | Pattern | Operation"


Term = int | Pattern | Operation


def counted_patterns(term: Term) -> list[Pattern]:
    if isinstance(term, Operation):
        return counted_patterns(term.left) + counted_patterns(term.right)
    return [term] if isinstance(term, Pattern) else []


class Line(_Frozen):
    """One allowed configuration. It costs `constant + slope * weight`."""

    own: Pattern | None
    items: tuple[Item, ...]
    condition: Term
    name: str | None
    constant: Fraction
    slope: Fraction
    text: str
    place: Place

    def patterns(self) -> list[Pattern]:
        """Every set of pairs that the line asks about, `own` aside."""
        return [item.pattern for item in self.items] + counted_patterns(self.condition)


class Problem(_Frozen):
    """An LCL (Σ_in, Σ_out, C_V, C_E), as `load_spec` and `parse_spec` return it.

    `name`, `description`, `params`, `inputs`, `outputs` and `max_degree` are public. In vertex
    form `node_lines` are the `vertex:` section, and there are no `edge_lines`.
    """

    name: str
    description: str
    params: tuple[tuple[str, int], ...]
    inputs: tuple[str, ...]
    default_input: int | None
    outputs: tuple[str, ...]
    max_degree: int | None
    vertex_form: bool
    node_lines: tuple[Line, ...]
    edge_lines: tuple[Line, ...]
    place: Place

    def __repr__(self) -> str:
        return f"<Problem {self.name}>"

    @property
    def input_count(self) -> int:
        """|Σ_in|. A problem without inputs has the single input ⊥."""
        return len(self.inputs) or 1

    @property
    def node_names(self) -> tuple[str, ...]:
        """What the node table can say."""
        return self.outputs if self.vertex_form else _names(self.node_lines)

    @property
    def edge_names(self) -> tuple[str, ...]:
        return _names(self.edge_lines)

    @property
    def has_costs(self) -> bool:
        return any(line.constant or line.slope for line in self.node_lines + self.edge_lines)

    def spell(self, pair: Pair) -> str:
        """A pair as a spec writes it."""
        output = self.outputs[pair[1]]
        return f"{self.inputs[pair[0]]}/{output}" if self.inputs else output


def _names(lines: tuple[Line, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(line.name for line in lines if line.name is not None))
