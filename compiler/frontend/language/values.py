"""The values of the language, and the operators and functions on them."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from fusec.errors import FusecError, LimitError
from fusec.frontend import limits
from fusec.frontend.builder import Builder
from fusec.frontend.language.families import FAMILIES, OTHER_NAMES
from fusec.frontend.text import shorten, suggest
from fusec.ir.target import Target

Value = bool | int | float | str | range | Builder | Target
"""A `Builder` is a graph; a `Target` is a hand-written network or a stabilizer state."""

_ARITHMETIC: dict[str, Callable[[Any, Any], int | float | complex]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a // b if a % b == 0 else a / b,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
}
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LARGEST = 2**limits.INTEGER_BITS


def describe(value: Value) -> str:
    if isinstance(value, Target):
        return "a network" if value.network else "a stabilizer state"
    if isinstance(value, Builder | range):
        return "a range" if isinstance(value, range) else "a graph"
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{shorten(value)}"' if isinstance(value, str) else str(value)


def as_number(value: Value) -> int | float:
    if type(value) is int or type(value) is float:
        return value
    raise FusecError(f"expected a number, not {describe(value)}")


def as_integer(value: Value) -> int:
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    cure = "a // b divides and rounds down" if isinstance(value, float) else ""
    raise FusecError(f"expected a whole number, not {describe(value)}", help=cure)


def as_truth(value: Value) -> bool:
    """As in Python, a number is true unless it is 0."""
    if isinstance(value, int | float):
        return bool(value)
    raise FusecError(f"expected a condition, not {describe(value)}")


def as_graph(value: Value) -> Builder:
    if isinstance(value, Builder):
        return value
    cure = "a graph is a family such as ring(6), or the name of an earlier graph"
    raise FusecError(f"expected a graph, not {describe(value)}", help=cure)


def bounded(number: int | float) -> int | float:
    if not -_LARGEST < number < _LARGEST:
        raise _too_large()
    return number


def _too_large() -> LimitError:
    return LimitError(f"the number is too large: the limit is 2**{limits.INTEGER_BITS}")


def parse_number(text: str) -> int | float:
    """Raises ValueError if the text is no number."""
    estimate = float(text)  # unlike int(), this takes linear time on any length
    if math.isnan(estimate):
        raise ValueError(text)
    bounded(estimate / 2)
    whole = len(text) < 100 and text.strip().lstrip("+-").isdecimal()
    return bounded(int(text) if whole else estimate)


def calculate(symbol: str, left: Value, right: Value) -> int | float:
    a, b = as_number(left), as_number(right)
    if symbol == "**" and abs(a) > 1 and b * math.log2(abs(a)) > limits.INTEGER_BITS:
        raise _too_large()
    try:
        result = _ARITHMETIC[symbol](a, b)
    except ZeroDivisionError:
        raise FusecError("division by zero", note=f"this is {a} {symbol} {b}") from None
    except OverflowError:
        raise _too_large() from None
    if isinstance(result, complex):
        raise FusecError(f"({a}) ** {b} is not a real number")
    return bounded(result)


def compare(symbol: str, left: Value, right: Value) -> bool:
    if symbol in _ORDER:
        return bool(_ORDER[symbol](as_number(left), as_number(right)))
    if not (isinstance(left, int | float | str) and isinstance(right, int | float | str)):
        raise FusecError(f"cannot compare {describe(left)} with {describe(right)}")
    return (left == right) == (symbol == "==")


def _range(*bounds: int) -> range:
    if len(bounds) > 3 or bounds[2:] == (0,):
        raise FusecError(
            "the step of a range cannot be 0" if len(bounds) == 3 else "too many arguments",
            help="write range(stop), range(start, stop) or range(start, stop, step)",
        )
    return range(*bounds)


FUNCTIONS: dict[str, tuple[Callable[..., Value], str]] = {
    **FAMILIES,
    "range": (_range, "bound, ..."),
    "size": (lambda graph: len(graph.numbers), "graph"),
    "abs": (abs, "number"),
    "min": (lambda *numbers: min(numbers), "number, ..."),
    "max": (lambda *numbers: max(numbers), "number, ..."),
}


def parameters(function: str, count: int) -> Sequence[str]:
    """The name of each parameter in a call with `count` arguments."""
    if function not in FUNCTIONS:
        known = suggest(function, FUNCTIONS, f"the families are {', '.join(FAMILIES)}")
        other = OTHER_NAMES.get(function.lower())
        cure = f"did you mean {other}?" if other else known
        raise FusecError(f"unknown family or function `{shorten(function)}`", help=cure)
    limits.check(count, limits.NESTING, "arguments")
    signature = FUNCTIONS[function][1]
    names = signature.split(", ")
    if names[-1] == "..." and count:
        return names[:1] * count
    if len(names) != count:
        wanted = "1 or more" if names[-1] == "..." else str(len(names))
        raise FusecError(
            f"{function} takes {wanted} argument{'s' * (wanted != '1')}, not {count}",
            help=f"write {function}({signature})",
        )
    return names


def as_argument(value: Value, parameter: str, function: str) -> Value:
    if parameter == "graph":
        return as_graph(value)
    if parameter == "number":
        return as_number(value)
    number = as_integer(value)
    least = 0 if parameter in ("edges", "seed") else 1
    if function in FAMILIES and number < least:
        usage = f"{function}({FAMILIES[function][1]})"
        raise FusecError(f"{parameter} must be at least {least} in {usage}, not {number}")
    return number
