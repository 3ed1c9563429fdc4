"""Works out a checked formula for all draws at once."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from eqc.models.formulas.syntax import Node

COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_LOGIC: dict[str, Any] = {**COMPARISONS, "and": np.logical_and, "or": np.logical_or, "not": np.logical_not}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_ARITHMETIC |= {"negate": np.negative, "exp": np.exp, "ln": np.log, "log10": np.log10, "sqrt": np.sqrt, "abs": np.abs}
_ARITHMETIC |= {"min": np.minimum, "max": np.maximum}


def evaluate(node: Node, values: Any) -> Any:
    if node.operation == "literal":
        return node.value
    if node.operation == "name":
        return values[node.value]
    parts = [evaluate(part, values) for part in node.parts]
    with np.errstate(all="ignore"):
        if node.operation == "if":
            return _undefined_with(np.where(*parts), parts[:1])
        function = _LOGIC.get(node.operation) or _ARITHMETIC[node.operation]
        result = function(*parts) if len(parts) == 1 else reduce(function, parts)
        return _undefined_with(result, parts) if node.operation in _LOGIC else result


def _undefined_with(result: Any, conditions: list[Any]) -> Any:
    """A comparison would quietly take NaN for false."""
    if not isinstance(result, np.ndarray | np.generic):
        return result
    return np.where(reduce(np.logical_or, map(np.isnan, conditions)), np.nan, result)
