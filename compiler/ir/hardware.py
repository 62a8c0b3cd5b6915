"""The machine that a program is compiled for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, NamedTuple

from fusec.errors import FusecError


class Gadget(NamedTuple):
    p: float
    ancillas: int
    """Photons that each attempt spends besides the two that it fuses."""


class Source(NamedTuple):
    photons: int
    p: float


RESOURCE_QUBITS = {"type1": 2, "type2": 3, "mixed": 3}

# The compiler needs these figures without Perceval; the Perceval back end derives them again.
GADGETS = {
    "standard": Gadget(1 / 2, 0),
    "ewert2": Gadget(5 / 8, 2),
    "ewert4": Gadget(3 / 4, 4),
    "grice": Gadget(3 / 4, 2),
}
HERALDED_SOURCES = {2: Source(4, 1 / 8), 3: Source(6, 1 / 32)}
"""By the number of qubits in the resource state."""
SOURCES = ("ideal", "heralded")


class SettingError(FusecError):
    """A hardware setting that cannot be met; `key` lets the front end point at it."""

    def __init__(self, title: str, key: str = "", *, help: str = "") -> None:
        super().__init__(title, help=help)
        self.key = key


@dataclass(frozen=True)
class Hardware:
    fusion: str = "type2"
    p: float = 0.5
    loss: float = 0.0
    max_qubits: int | None = None
    gadget: str | None = None
    """The fusion circuit that the user named; see `circuit`."""
    source: str = "ideal"

    def __post_init__(self) -> None:
        _check_choice("fusion", self.fusion, RESOURCE_QUBITS)
        _check_choice("source", self.source, SOURCES)
        if not _is(self.p, Real) or not 0 < self.p <= 1:
            raise SettingError(f"p must be a probability in (0, 1], not {self.p!r}", "p")
        if not _is(self.loss, Real) or not 0 <= self.loss < 1:
            raise SettingError(f"loss must be a probability in [0, 1), not {self.loss!r}", "loss")
        if self.max_qubits is not None:
            if not _is(self.max_qubits, Integral) or self.max_qubits < 1:
                title = f"max_qubits must be a positive whole number, not {self.max_qubits!r}"
                raise SettingError(title, "max_qubits")
            object.__setattr__(self, "max_qubits", int(self.max_qubits))
        object.__setattr__(self, "p", float(self.p))
        object.__setattr__(self, "loss", float(self.loss))
        if self.loss and self.fusion != "type2":
            raise SettingError(
                f"{self.fusion} hardware cannot be compiled for loss: a Type-I fusion detects one"
                " photon of two, so it cannot reveal loss, and a lost photon can pass for success",
                "loss",
                help="use fusion = type2, which detects both photons",
            )
        if self.gadget is not None:
            self._check_gadget(self.gadget)

    def _check_gadget(self, gadget: str) -> None:
        _check_choice("gadget", gadget, GADGETS)
        if gadget != "standard" and self.fusion != "type2":
            title = f"{gadget} is a boosted Type-II gadget, but the fusion is {self.fusion}"
            raise SettingError(title, "gadget", help="use fusion = type2")
        if self.p != GADGETS[gadget].p:
            title = f"the {gadget} gadget succeeds with p = {GADGETS[gadget].p}, not {self.p}"
            raise SettingError(title, "p", help="give the gadget or p, not both")

    @classmethod
    def of(cls, stated: Mapping[str, Any], overrides: Mapping[str, Any]) -> "Hardware":
        """Combine a file's settings with the caller's, in which None means "not given"."""
        given = {key: value for key, value in overrides.items() if value is not None}
        settings = dict(stated)
        if "gadget" in given:
            settings.pop("p", None)
        if _is(given.get("p"), Real) and given["p"] != _gadget_p(settings.get("gadget")):
            settings.pop("gadget", None)
        settings |= given
        for key in settings:
            _check_choice("a hardware setting", key, [field.name for field in fields(cls)], key)
        settings.setdefault("p", _gadget_p(settings.get("gadget")) or cls.p)
        return cls(**settings)

    @property
    def resource_qubits(self) -> int:
        return RESOURCE_QUBITS[self.fusion]

    @property
    def circuit(self) -> str | None:
        """The gadget that was named, else the first that has this p; None if there is none."""
        known = GADGETS if self.fusion == "type2" else ["standard"]
        return self.gadget or next((name for name in known if GADGETS[name].p == self.p), None)

    def __str__(self) -> str:
        shown = [f"fusion = {self.fusion}", f"p = {self.p:g}"]
        for field in fields(self)[2:]:
            if (value := getattr(self, field.name)) != field.default:
                shown.append(f"{field.name} = {value}")
        return "; ".join(shown)


def _gadget_p(name: object) -> float | None:
    return GADGETS[name].p if isinstance(name, str) and name in GADGETS else None


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _check_choice(what: str, value: object, choices: Collection[str], key: str = "") -> None:
    if not isinstance(value, str) or value not in choices:
        close = get_close_matches(str(value), choices, n=1)
        raise SettingError(
            f"{what} must be one of {', '.join(choices)}, not {value!r}",
            key or what,
            help=f"did you mean {close[0]}?" if close else "",
        )
