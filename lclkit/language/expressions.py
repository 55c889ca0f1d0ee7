"""Evaluate a spec's values, labels, patterns, conditions and costs under its parameters."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from lark import Token

from lclkit import limits
from lclkit.errors import quoted, suggestion
from lclkit.language.problem import BOTTOM, COMPARISONS, OPERATORS, Operation, Pattern, Term
from lclkit.language.syntax import Node, Source, unquote

Cost = tuple[Fraction, Fraction]
"""A constant, and a multiple of `weight`."""

_DECLARATIONS = ("problem", "param", "inputs", "outputs", "max")


class Scope:
    """The labels, parameters and loop variables that are known at one point of a spec."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.variables: dict[str, int] = {}
        self.inputs: dict[str, int] = {}
        self.outputs: dict[str, int] = {}
        self._steps = 0

    def spend(self, node: Node, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > limits.EXPANSION.most:
            raise limits.EXPANSION.error(self.source.place(node))

    def check_new_variable(self, name: Token) -> None:
        if name in self.inputs or name in self.outputs:
            raise self.source.error(name, f"{quoted(name)} is a label, so it cannot name a number too")
        if name in self.variables:
            raise self.source.error(name, f"{quoted(name)} is defined twice")
        if name in ("weight", "degree", "_") or name[0].isdigit():
            raise self.source.error(name, f"{quoted(name)} cannot name a parameter or variable")

    def number(self, node: Node) -> int:
        value = self.term(node)
        if not isinstance(value, int):
            raise self.source.error(node, "`count` and `degree` may stand only in a line's condition")
        return value

    def numbers(self, node: Node) -> range:
        first, last = map(self.number, node.children)
        return range(first, last + 1)

    def label(self, node: Node) -> str:
        if not isinstance(node, Token) or (node.type == "WORD" and node in self.variables):
            return str(self.number(node))
        text = unquote(node) if node.type == "STRING" else str(node)
        if text == BOTTOM:
            raise self.source.error(node, "`-` is never a label: it marks unsolvable trees")
        if not text:
            raise self.source.error(node, "a label cannot be empty")
        return text

    def labels(self, members: list[Node]) -> Iterator[tuple[str, Node]]:
        """Each label of a list that may hold ranges, with the member that it comes from."""
        for member in members:
            if getattr(member, "data", None) == "range":
                numbers = self.numbers(member)
                limits.LABELS.check(len(numbers), self.source.place(member))
                self.spend(member, len(numbers) // 8)
                yield from ((str(number), member) for number in numbers)
            else:
                yield self.label(member), member

    def pattern(self, node: Node) -> Pattern:
        *input_side, output_side = node.children
        inputs = self._side(input_side[0], self.inputs, "input") if input_side else self._all().inputs
        return Pattern(inputs=inputs, outputs=self._side(output_side, self.outputs, "label"))

    def _all(self) -> Pattern:
        return Pattern(inputs=2 ** (len(self.inputs) or 1) - 1, outputs=2 ** len(self.outputs) - 1)

    def _side(self, node: Node, known: dict[str, int], noun: str) -> int:
        every, kind = 2 ** (len(known) or 1) - 1, getattr(node, "data", None)
        if kind == "anything":
            return every
        chosen = 0
        for label, member in self.labels(node.children if kind in ("one_of", "none_of") else [node]):
            self.spend(member)
            if label not in known:
                raise self.source.error(member, f"unknown {noun} {quoted(label)}{self._mend(label, known)}")
            chosen |= 1 << known[label]
        return every - chosen if kind == "none_of" else chosen

    def _mend(self, label: str, known: dict[str, int]) -> str:
        if not known:
            return "; the spec declares no `inputs`"
        if label in self.inputs:
            return f"; it is an input, which stands before a slash: {quoted(label + '/_')}"
        if label in _DECLARATIONS:
            return "; declarations go before the sections"
        if label in ("node", "edge", "vertex"):
            return f"; write `{label}:` on a line of its own"
        return suggestion(label, known) + (f" ({self.bindings()})" if self.variables else "")

    def bindings(self, names: list[str] | None = None) -> str:
        return ", ".join(f"{name} = {self.variables[name]}" for name in names or self.variables)

    def term(self, node: Node) -> Term:
        """An expression, folded to a number as far as it does not depend on a node."""
        self.spend(node)
        if isinstance(node, Token):
            return self._atom(node)
        first, *rest = node.children
        match node.data:
            case "arithmetic":
                return self.term(first)
            case "count":
                return self.pattern(first)
            case "negated":
                return self._apply(node, "==", self.term(first), 0)
            case "signed":
                return self._apply(node, first, 0, self.term(rest[0]))
        limits.NESTING.check(len(rest) // 2, self.source.place(node))
        value = previous = self.term(first)
        if node.data == "comparison":
            value = 1
        for symbol, operand in zip(rest[::2], rest[1::2], strict=True):
            joiner = "and" if node.data == "comparison" else str(symbol)
            if isinstance(value, int) and joiner == ("or" if value else "and"):
                break  # Python does not look further either: `c != 0 and 6 % c == 0`.
            right = self.term(operand)
            if node.data == "comparison":
                previous, right = right, self._apply(symbol, symbol, previous, right)
            value = self._apply(symbol, joiner, value, right)
        if _depth(value) > limits.NESTING.most:
            raise limits.NESTING.error(self.source.place(node))
        return value

    def _atom(self, token: Token) -> Term:
        if token in self.variables:
            return self.variables[token]
        if token == "degree":
            return self._all()
        if token.type == "DECIMAL" or token == "weight":
            raise self.source.error(token, f"{quoted(token)} may stand only in a cost, which is linear")
        if token.isascii() and token.removeprefix("-").isdigit():
            limits.DIGITS.check(len(token.removeprefix("-")), self.source.place(token))
            return int(token)
        mend = (
            f"; did you mean `count({token})`?"
            if token in self.outputs
            else suggestion(token, self.variables)
        )
        raise self.source.error(token, f"unknown parameter or variable {quoted(token)}{mend}")

    def _apply(self, node: Node, symbol: str, left: Term, right: Term) -> Term:
        if symbol in ("//", "%") and right == 0:
            raise self.source.error(node, "division by zero")
        if isinstance(left, int) and symbol in ("and", "or"):
            return right
        if not (isinstance(left, int) and isinstance(right, int)):
            return Operation(operator=str(symbol), left=left, right=right)
        value = int(OPERATORS[symbol](left, right))
        limits.DIGITS.check(len(str(abs(value))), self.source.place(node))
        return value

    def cost(self, node: Node) -> Cost:
        if isinstance(node, Token):
            if node == "weight":
                return Fraction(0), Fraction(1)
            if node.type == "DECIMAL":
                limits.DIGITS.check(len(node), self.source.place(node))
                return Fraction(node), Fraction(0)
        elif node.data == "signed":
            return self._linear(node.children[0], (Fraction(0), Fraction(0)), self.cost(node.children[1]))
        elif node.data in ("sum", "product"):
            value = self.cost(node.children[0])
            for symbol, operand in zip(node.children[1::2], node.children[2::2], strict=True):
                self.spend(symbol, 4)
                value = self._linear(symbol, value, self.cost(operand))
            return value
        return Fraction(self.number(node)), Fraction(0)

    def _linear(self, symbol: Token, left: Cost, right: Cost) -> Cost:
        apply = OPERATORS[symbol]
        if symbol in ("+", "-"):
            value = apply(left[0], right[0]), apply(left[1], right[1])
        elif symbol == "*" and not (left[1] and right[1]):
            value = left[0] * right[0], left[0] * right[1] + left[1] * right[0]
        elif left[1] or right[1]:
            raise self.source.error(symbol, "a cost must be linear in `weight`")
        elif not right[0]:
            raise self.source.error(symbol, "division by zero")
        else:
            value = Fraction(apply(left[0], right[0])), Fraction(0)
        largest = max(max(abs(part.numerator), part.denominator) for part in value)
        limits.DIGITS.check(len(str(largest)), self.source.place(symbol))
        return value


def _depth(term: Term) -> int:
    return 1 + max(_depth(term.left), _depth(term.right)) if isinstance(term, Operation) else 0


def simple_tests(condition: Term) -> list[tuple[Pattern, int, int]] | None:
    """The (pattern, threshold, modulus) of each test in a condition that works at any degree.

    Such a test sees only whether a count is below the threshold, and its remainder. The result
    is None for a condition that needs `max degree`.
    """
    test: Any = condition
    if isinstance(test, int):
        return []
    if isinstance(test, Pattern):
        return [(test, 1, 1)]
    if _is_remainder(test):
        return [(test.left, 0, abs(test.right))]
    if test.operator in ("and", "or"):
        left, right = simple_tests(test.left), simple_tests(test.right)
        return None if left is None or right is None else left + right
    if test.operator in COMPARISONS:
        for side, constant in ((test.left, test.right), (test.right, test.left)):
            if isinstance(constant, int) and isinstance(side, Pattern):
                return [(side, max(constant + 1, 0), 1)]
            if isinstance(constant, int) and _is_remainder(side):
                return simple_tests(side)
        if test.operator == "==" and test.right == 0:  # This is how `not` is kept.
            return simple_tests(test.left)
    return None


def _is_remainder(term: Term) -> bool:
    return (
        isinstance(term, Operation)
        and term.operator == "%"
        and isinstance(term.left, Pattern)
        and isinstance(term.right, int)
    )
