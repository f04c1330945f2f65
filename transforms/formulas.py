"""Arithmetic on columns, as layouts and the equations of field data write it: `({End} - {Start}) * 60`.

It is walked, never executed.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from transforms.columns import Array

HEADER = re.compile(r"\{([^{}]+)\}")
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_OF_ONE: dict[str, Any] = {"sqrt": np.sqrt, "abs": np.abs}
_OF_TWO: dict[str, Any] = {"either": lambda first, second: np.where(np.isnan(first), second, first)}
_OF_ANY: dict[str, Any] = {
    "least": np.min,
    "most": np.max,
    "total": np.sum,
    "average": np.mean,
    "stdev": partial(np.std, ddof=1),
}
_TOTALS = ("mean", "sum", "min", "max")


def check_formula(formula: str, has_totals: bool) -> None:
    """Raises ValueError for anything that `evaluate` cannot work out."""
    try:
        evaluate(formula, lambda header: np.ones(1), 1, np.zeros(1, int) if has_totals else None)
    except (SyntaxError, RecursionError, OverflowError) as error:
        raise ValueError(f"`{formula}` is not a formula. Write headers in braces, as in {{Flow}} * 60.") from error


def evaluate(formula: str, numbers: Callable[[str], Array], size: int, groups: Array | None = None) -> Array:
    """A value per row, NaN where an input is missing. With `groups`, a total is that of the row's group."""
    tree, headers = _parsed(formula)

    def value(node: ast.expr) -> Array:
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.full(size, float(number))
            case ast.Name(id=name) if name in headers:
                return numbers(headers[name])
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -value(operand)
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                return np.asarray(_OPERATORS[type(operator)](value(left), value(right)))
            case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in _OF_ONE:
                return np.asarray(_OF_ONE[name](value(only)))
            case ast.Call(func=ast.Name(id=name), args=[first, second], keywords=[]) if name in _OF_TWO:
                return np.asarray(_OF_TWO[name](value(first), value(second)))
            case ast.Call(func=ast.Name(id=name), args=[_, *_] as several, keywords=[]) if name in _OF_ANY:
                return np.asarray(_OF_ANY[name]([value(each) for each in several], axis=0))
            case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in _TOTALS and groups is not None:
                by_group = pd.Series(value(only)).groupby(groups)
                return np.where(by_group.transform("count") > 0, by_group.transform(name), np.nan)
        functions = ", ".join([*_OF_ONE, *_OF_TWO, *_OF_ANY, *(_TOTALS if groups is not None else ())])
        raise ValueError(f"`{formula}` may hold only numbers, {{headers}}, + - * / ** and the functions {functions}.")

    with np.errstate(all="ignore"):
        result = value(tree)
    return np.where(np.isfinite(result), result, np.nan)


@lru_cache(maxsize=5000)
def _parsed(formula: str) -> tuple[ast.expr, dict[str, str]]:
    names = {header: f"_{number}" for number, header in enumerate(HEADER.findall(formula))}
    text = " ".join(HEADER.sub(lambda found: f" {names[found[1]]} ", formula).split())
    return ast.parse(text, mode="eval").body, {name: header for header, name in names.items()}
