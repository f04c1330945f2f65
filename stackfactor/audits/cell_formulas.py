"""A step's formula in a spreadsheet's language."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from typing import NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from transforms.formulas import HEADER

_FUNCTIONS = {
    "sqrt": "SQRT",
    "abs": "ABS",
    "least": "MIN",
    "most": "MAX",
    "total": "SUM",
    "average": "AVERAGE",
    "stdev": "STDEV",
}
# Each operator's sign, and how tightly it binds.
_OPERATORS = {ast.Add: ("+", 1), ast.Sub: ("-", 1), ast.Mult: ("*", 2), ast.Div: ("/", 2), ast.Pow: ("^", 3)}
_NEGATED, _ATOM = 0, 4


class Cell(NamedTuple):
    sheet: str
    row: int  # from 0
    column: int

    def seen_from(self, sheet: str) -> str:
        return ("" if sheet == self.sheet else f"{self.sheet}!") + xl_rowcol_to_cell(self.row, self.column)


def cell_formula(formula: str, cells: Mapping[int, Cell], sheet: str) -> str:
    """`formula`, with each {step} as its cell, to be written on `sheet`. Only arithmetic gets through."""

    def cell_of(node: ast.expr) -> Cell | None:
        return cells[int(node.id[1:])] if isinstance(node, ast.Name) else None

    def as_range(nodes: list[ast.expr]) -> str | None:
        """For steps that stand one under another, as a traverse's do: a function takes only 255 arguments."""
        found = [cell_of(node) for node in nodes]
        top = found[0]
        if top is None or len(found) < 2 or found != [top._replace(row=top.row + n) for n in range(len(found))]:
            return None
        return f"{top.seen_from(sheet)}:{xl_rowcol_to_cell(top.row + len(found) - 1, top.column)}"

    def bound(node: ast.expr, least: int) -> str:
        text, binding = written(node)
        return text if binding >= least else f"({text})"

    def written(node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Constant(value=int() | float() as number):
                return repr(number).upper(), _ATOM
            case ast.Name() if cell := cell_of(node):
                return cell.seen_from(sheet), _ATOM
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                # A spreadsheet reads -A1^2 as (-A1)^2, so a negation gets brackets on both sides.
                return f"-{bound(operand, _ATOM)}", _NEGATED
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                sign, binding = _OPERATORS[type(operator)]
                return f"{bound(left, binding)}{sign}{bound(right, binding + 1)}", binding
            case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments) if name in _FUNCTIONS:
                roots = [_under_root(each) for each in arguments]
                if name == "average" and all(roots) and (column := as_range([root for root in roots if root])):
                    return f"(SUMPRODUCT(SQRT({column}))/ROWS({column}))", _ATOM
                listed = as_range(arguments) or ",".join(written(each)[0] for each in arguments)
                return f"{_FUNCTIONS[name]}({listed})", _ATOM
        raise ValueError(f"`{formula}` cannot be written as a spreadsheet formula.")

    return "=" + written(ast.parse(HEADER.sub(r"_\1", formula).strip(), mode="eval").body)[0]


def _under_root(node: ast.expr) -> ast.expr | None:
    match node:
        case ast.Call(func=ast.Name(id="sqrt"), args=[only]):
            return only
    return None
