"""Arithmetic formulas from data files, evaluated on arrays.

A formula is parsed, held to a whitelist and unrolled into a list of numpy operations. Python never runs its text.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from eosctl.arrays import Array

# Each limit is several times what the longest published correlation needs.
MAX_LENGTH = 2000  # characters of one formula or definition
MAX_DEPTH = 100  # of nesting, counted through the definitions
MAX_WORK = 10_000  # nodes and operations, with the sums written out
_MAX_PRODUCT = 32  # up to this power, multiplying is quicker than pow and loses under 1e-14

Definition = str | float | Sequence[float]
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z]\w*|\*\*|[-+*/(),<>]|(\S)", re.ASCII)


class FormulaError(ValueError):
    """The text is not arithmetic on known names, or there is too much of it."""


def _positive(x: Array) -> Array:
    return np.where(x > 0, x, np.nan)


def _where_positive(test: Array, yes: Array, no: Array) -> Array:
    return np.where(test > 0, yes, np.where(test <= 0, no, np.nan))


_OPERATORS = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide}
_FUNCTIONS: dict[tuple[str, int], Callable[..., Any]] = {
    ("exp", 1): np.exp,
    ("log", 1): np.log,
    ("sqrt", 1): np.sqrt,
    ("abs", 1): np.abs,
    ("sin", 1): np.sin,
    ("cosh", 1): np.cosh,
    ("positive", 1): _positive,
    ("min", 2): np.minimum,
    ("max", 2): np.maximum,
}
_CALLS = "exp, log, sqrt, abs, sin, cosh, positive or sum of x, min(x, y), max(x, y), poly(x, list), where(a < b, x, y)"


class _Instruction(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[int, ...]  # slots
    result: int


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"has {len(text)} characters; the limit is {MAX_LENGTH}")
    tokens = list(_TOKEN.finditer(text))
    if stray := next((token[1] for token in tokens if token[1]), None):
        raise FormulaError(f"has the character {stray!r}" + ("; write powers as **" if stray == "^" else ""))
    try:
        return ast.parse(" ".join(token[0] for token in tokens), mode="eval").body
    except SyntaxError as error:
        raise FormulaError(f"is not a formula: {error.msg}") from None
    except (RecursionError, MemoryError):
        raise FormulaError(f"is nested more than {MAX_DEPTH} deep") from None


class _Compiler:
    """Gives each distinct value a slot. What is constant is computed here, and what repeats is computed once."""

    def __init__(self, definitions: Mapping[str, Definition], variables: Collection[str]) -> None:
        self.definitions, self.variables = definitions, variables
        self.constants: list[Any] = []  # for each slot; None if it varies
        self.inputs: dict[str, int] = {}
        self.steps: list[_Instruction] = []
        self.slots: dict[object, int] = {}
        self.open: list[str] = []  # the definitions being expanded
        self.work = 0

    def spend(self) -> None:
        self.work += 1
        if self.work > MAX_WORK:
            raise FormulaError(f"is too large: it takes more than {MAX_WORK} operations")

    def slot(self, key: object, constant: Any = None) -> int:
        if key not in self.slots:
            self.slots[key] = len(self.constants)
            self.constants.append(constant)
        return self.slots[key]

    def number(self, value: float) -> int:
        try:
            return self.slot(float(value), np.float64(value))
        except OverflowError:
            raise FormulaError("has a number that is too large") from None

    def apply(self, function: Callable[..., Any], *arguments: int) -> int:
        self.spend()
        values = [self.constants[slot] for slot in arguments]
        if all(value is not None for value in values):
            return self.number(function(*values))
        if function in (np.add, np.multiply):
            neutral = 0 if function is np.add else 1
            if neutral in values:
                return arguments[1 - values.index(neutral)]
        if (key := (function, arguments)) not in self.slots:
            self.steps.append(_Instruction(function, arguments, self.slot(key)))
        return self.slots[key]

    def power(self, base: int, exponent: int) -> int:
        n = self.constants[exponent]
        if n is None or self.constants[base] is not None or not abs(n) <= _MAX_PRODUCT or (4 * n) % 1:
            return self.apply(np.power, base, exponent)
        if n in (0, 1):
            return base if n else self.number(1)
        if n < 0:
            return self.power(self.apply(np.divide, self.number(1), base), self.number(-n))
        if n % 1:
            return self.power(self.apply(np.sqrt, base), self.number(2 * n))
        return self.apply(np.multiply, *(self.power(base, self.number(k)) for k in (n // 2, n - n // 2)))

    def row(self, node: ast.AST) -> Sequence[float] | None:
        """The list of coefficients that a node names, if it does."""
        found = self.definitions.get(node.id) if isinstance(node, ast.Name) else None
        return None if isinstance(found, str | int | float) else found

    def name(self, node: ast.Name, term: int | None, depth: int) -> int:
        name, found = node.id, self.definitions.get(node.id)
        if name in self.variables:
            return self.inputs.setdefault(name, self.slot(name))
        if found is None:
            raise FormulaError(f"uses the unknown name {name!r:.40}")
        if isinstance(found, int | float):
            return self.number(found)
        if not isinstance(found, str):
            if term is None:
                raise FormulaError(f"uses the list {name} outside sum() and poly()")
            return self.number(found[term])
        if name in self.open:
            raise FormulaError(f"defines {name} by itself")
        if name not in self.slots:
            self.open.append(name)
            self.slots[name] = self.visit(_parse(found), None, depth)
            self.open.pop()
        return self.slots[name]

    def total(self, node: ast.expr, depth: int) -> int:
        lengths = {len(row) for part in ast.walk(node) if (row := self.row(part)) is not None}
        if len(lengths) != 1 or 0 in lengths:
            raise FormulaError("needs lists of one length in each sum()")
        terms = (self.visit(node, term, depth) for term in range(lengths.pop()))
        return reduce(lambda a, b: self.apply(np.add, a, b), terms)

    def polynomial(self, x: int, coefficients: Sequence[float]) -> int:
        result = self.number(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            result = self.apply(np.add, self.apply(np.multiply, result, x), self.number(coefficient))
        return result

    def visit(self, node: ast.expr, term: int | None, depth: int) -> int:
        """The slot of a node's value. Inside a sum, `term` says which entry of each list is meant."""
        self.spend()
        if depth > MAX_DEPTH:
            raise FormulaError(f"is nested more than {MAX_DEPTH} deep")

        def inner(child: ast.expr) -> int:
            return self.visit(child, term, depth + 1)

        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return self.number(value)
            case ast.Name():
                return self.name(node, term, depth + 1)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=x):
                return self.apply(np.negative, inner(x)) if isinstance(sign, ast.USub) else inner(x)
            case ast.BinOp(left=x, op=ast.Pow(), right=y):
                return self.power(inner(x), inner(y))
            case ast.BinOp(left=x, op=operator, right=y) if type(operator) in _OPERATORS:
                return self.apply(_OPERATORS[type(operator)], inner(x), inner(y))
            case ast.Call(func=ast.Name(id=function), args=arguments, keywords=[]):
                match function, arguments:
                    case "sum", [x] if term is None:
                        return self.total(x, depth + 1)
                    case "poly", [x, y] if row := self.row(y):
                        return self.polynomial(inner(x), row)
                    case "where", [ast.Compare(left=a, ops=[ast.Lt() | ast.Gt() as test], comparators=[b]), x, y]:
                        low, high = (a, b) if isinstance(test, ast.Lt) else (b, a)
                        margin = self.apply(np.subtract, inner(high), inner(low))
                        return self.apply(_where_positive, margin, inner(x), inner(y))
                    case _ if (function, len(arguments)) in _FUNCTIONS:
                        return self.apply(_FUNCTIONS[function, len(arguments)], *map(inner, arguments))
                raise FormulaError(f"cannot call {function:.40} like that; there are {_CALLS}")
        raise FormulaError("may hold only numbers, names, + - * / ** and functions")


class Formula:
    """`definitions` names numbers, lists of numbers and other formulas. `variables` get their values at each call."""

    def __init__(self, text: str, definitions: Mapping[str, Definition], variables: Collection[str]) -> None:
        compiler = _Compiler(definitions, variables)
        try:
            with np.errstate(all="ignore"):
                self._result = compiler.visit(_parse(text), None, 0)
        except FormulaError as error:
            place = f"(in {compiler.open[-1]:.40}) " if compiler.open else ""
            raise FormulaError(f"{place}{error}") from None
        self.inputs, self._constants = compiler.inputs, compiler.constants
        # Dropping each array after its last use keeps the work in the cache.
        last = {slot: k for k, step in enumerate(compiler.steps) for slot in step.arguments if slot != self._result}
        self._steps = [
            (*step, [slot for slot in step.arguments if last.get(slot) == k]) for k, step in enumerate(compiler.steps)
        ]

    def __call__(self, value_of: Callable[[str], Array]) -> Array:
        """NaN or infinite where the arithmetic is. A formula with no variable gives one number, which broadcasts."""
        slots = self._constants.copy()
        for name, slot in self.inputs.items():
            slots[slot] = value_of(name)
        with np.errstate(all="ignore"):
            for function, arguments, result, spent in self._steps:
                slots[result] = function(*[slots[slot] for slot in arguments])
                for slot in spent:
                    slots[slot] = None
        return np.asarray(slots[self._result])
