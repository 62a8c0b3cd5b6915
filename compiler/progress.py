"""Long computations say how far they are; the command line listens, and the library is silent."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], object]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(activity: str, fraction: float | None = None) -> None:
    """Name the work in hand, and the share of it that is done if that is known."""
    if listener := _listener.get():
        listener(activity, fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def within(task: str) -> Iterator[None]:
    """Put the name of a larger task before whatever its parts report."""
    outer = _listener.get()
    report(task)
    with listening(lambda activity, fraction: outer and outer(f"{task}: {activity}", fraction)):
        yield
