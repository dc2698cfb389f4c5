"""OpenQASM's expressions. The text is parsed, never run."""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping

from diagate.errors import DiagateError, brief

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{"ln": math.log, "arcsin": math.asin, "arccos": math.acos, "arctan": math.atan},
}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
LONGEST = 400


def evaluate(text: str, parameters: Mapping[str, float], version: int) -> list[float]:
    """Expressions parted by commas.

    >>> evaluate("1/2, -2^2", {}, 2)
    [0.5, -4.0]
    """
    if version == 3 and "^" in text:
        raise DiagateError(f"in {brief(text)}, ^ is OpenQASM 3's exclusive or. Write ** for a power")
    values = {**_CONSTANTS, **parameters}
    # Python has keywords, and takes some distinct Greek letters for one, so it sees only numbered names.
    names: list[str] = []

    def numbered(match: re.Match[str]) -> str:
        names.append(match[0])
        return f"_{len(names) - 1}"

    def value(node: ast.expr) -> float:
        """An int only where version 3 has one."""
        if isinstance(node, ast.BinOp | ast.UnaryOp):
            operands = [value(node.left), value(node.right)] if isinstance(node, ast.BinOp) else [value(node.operand)]
            result = _OPERATORS[type(node.op)](*map(float, operands))
            if not all(isinstance(operand, int) for operand in operands):
                return result
            if result % 1:
                raise DiagateError(
                    f"{brief(text)} makes a fraction of integers, which OpenQASM 3 rounds and some tools do not. "
                    "Write it with a decimal point"
                )
            return int(result)
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return node.value if version == 3 else float(node.value)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
            (argument,) = node.args
            return _FUNCTIONS[names[int(node.func.id[1:])]](value(argument))
        return values[names[int(getattr(node, "id", "")[1:])]]

    source = re.sub(r"(?<![\w.])[^\W\d]\w*", numbered, text).replace("^", "**")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(f"({source},)" if len(source) < LONGEST and "#" not in source else "", mode="eval").body
        results = [float(value(node)) for node in getattr(tree, "elts", ())]
    except DiagateError:
        raise
    except (SyntaxError, LookupError, ValueError, ArithmeticError, RecursionError):
        results = []
    if not results or not all(map(math.isfinite, results)):
        unknown = [name for name in names if name not in values and name not in _FUNCTIONS]
        cause = f": {brief(unknown[0])} is not defined, and letter case matters" if unknown else ""
        raise DiagateError(f"cannot read {brief(text)} as angles{cause}")
    return results
