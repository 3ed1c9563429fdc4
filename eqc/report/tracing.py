"""Turns a model's own NumPy code into Excel formulas, by running it on symbols. So the equations live in one place."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from eqc.digits import NOT_REACHED

# Excel's sign for each operator, and how tightly it binds.
_OPERATORS = {"add": ("+", 2), "subtract": ("-", 2), "multiply": ("*", 3), "divide": ("/", 3), "power": ("^", 4)}
_COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=", "equal": "=", "not_equal": "<>"}
_LOGIC = {"logical_and": "AND", "logical_or": "OR", "logical_not": "NOT"}
_FUNCTIONS = {
    "exp": "EXP",
    "log": "LN",
    "log10": "LOG10",
    "sqrt": "SQRT",
    "absolute": "ABS",
    "minimum": "MIN",
    "maximum": "MAX",
}
_ATOM = 9


class Symbol(NDArrayOperatorsMixin):
    """Stands for one draw. Its `operation` is a cell's name if it has no `parts`."""

    def __init__(self, operation: str, *parts: Any) -> None:
        self.operation, self.parts = operation, parts

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *parts: Any, **_: Any) -> Any:
        name = ufunc.__name__
        if name == "expm1":
            return np.exp(parts[0]) - 1
        if method != "__call__" or name not in (*_OPERATORS, *_COMPARISONS, *_LOGIC, *_FUNCTIONS, "negative"):
            return NotImplemented
        numbers = [None if isinstance(part, Symbol) else part for part in parts]
        if name == "multiply" and 0 in numbers:
            return 0.0
        if numbers[-1] == {"add": 0, "subtract": 0, "multiply": 1, "divide": 1}.get(name, math.nan):
            return parts[0]
        return parts[1] if numbers[0] == {"add": 0, "multiply": 1}.get(name, math.nan) else Symbol(name, *parts)

    def __array_function__(self, function: Any, _: Any, parts: tuple[Any, ...], __: Any) -> Any:
        if function is np.where:
            return Symbol("if", *parts)
        return {np.mean: parts[0], np.ones_like: 1.0}.get(function, NotImplemented)

    def __getitem__(self, _: object) -> "Symbol":
        return self

    def mean(self, **_: object) -> "Symbol":
        return self

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch on a value; use np.where")


def formula(value: Any, names: Mapping[int, str]) -> str:
    """The text after the =. `names` are cells that hold other symbols already, by `id`."""
    return _text(value, names, 0, top=True)


def _text(value: Any, names: Mapping[int, str], binding: int, top: bool = False, condition: bool = False) -> str:
    """In brackets, if it binds less tightly than its place needs."""
    text, own = (names[id(value)], _ATOM) if id(value) in names and not top else _bare(value, names, condition)
    return f"({text})" if own < binding else text


def _bare(value: Any, names: Mapping[int, str], condition: bool) -> tuple[str, int]:
    if not isinstance(value, Symbol):
        number = float(value)
        return (f'"{NOT_REACHED}"' if math.isinf(number) else repr(number).removesuffix(".0").upper()), _ATOM * (
            number >= 0
        )
    operation, parts = value.operation, value.parts
    if not parts:
        return operation, _ATOM
    if operation in _OPERATORS:
        sign, binding = _OPERATORS[operation]
        return _text(parts[0], names, binding + (sign == "^")) + sign + _text(parts[1], names, binding + 1), binding
    if operation == "negative":
        # In Excel a minus sign binds more tightly than a power.
        return "-" + _text(parts[0], names, _ATOM), 0
    if operation in _COMPARISONS or operation in _LOGIC:
        inner = [_text(part, names, 2 * (operation in _COMPARISONS), condition=operation in _LOGIC) for part in parts]
        text = f"{_LOGIC[operation]}({','.join(inner)})" if operation in _LOGIC else _COMPARISONS[operation].join(inner)
        return (text, 1) if condition else (f"IF({text},1,0)", _ATOM)
    inner = [_text(part, names, 0, condition=operation == "if" and index == 0) for index, part in enumerate(parts)]
    return f"{_FUNCTIONS.get(operation, 'IF')}({','.join(inner)})", _ATOM
