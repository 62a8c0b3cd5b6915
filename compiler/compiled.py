"""Numba's decorators, for loops that allocate nothing.

Its cache notices changes to a function's own file alone: clear it after changing what that imports.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Counting references to the arrays would take most of the time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _bit_count(_: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, arguments: builder.ctpop(*arguments)


ones: Callable[[Any], int] = intrinsic(_bit_count)
"""`int.bit_count`, which numba lacks."""


class Compiler:
    """With more of numba's options."""

    def __init__(self, **options: bool) -> None:
        self._options = _OPTIONS | options

    def part(self, function: Function) -> Function:
        """Only other compiled functions can call it."""
        return cast(Function, njit(**self._options, no_cpython_wrapper=True)(function))

    def whole(self, function: Function) -> Function:
        try:
            return cast(Function, njit(**self._options, cache=True)(function))
        except RuntimeError:  # no folder for the cache can be written
            return cast(Function, njit(**self._options)(function))
