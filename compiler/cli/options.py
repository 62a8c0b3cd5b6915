"""The argument and the options that all commands share, and the program that they describe."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar

import click

from fusec.errors import FusecError
from fusec.ir.hardware import GADGETS, RESOURCE_QUBITS, SOURCES, Hardware
from fusec.strategies import STRATEGIES

if TYPE_CHECKING:
    from fusec.ir.target import Target
    from fusec.program import Program

Command = TypeVar("Command", bound=Callable[..., Any])
Value = int | float | str

MAX_VALUES = 10_000

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def parse_value(text: str) -> Value:
    """A whole number, a decimal or a fraction such as 3/4; anything else stays text."""
    numerator, slash, denominator = text.partition("/")
    try:
        return int(text)
    except ValueError:
        try:
            return float(numerator) / float(denominator) if slash else float(text)
        except (ValueError, ZeroDivisionError):
            return text.strip()


def parse_values(text: str) -> list[Value]:
    """Values with commas between them, where `start:stop:step` includes both ends."""
    values: list[Value] = []
    for item in text.split(","):
        values += _range(item) if ":" in item else [parse_value(item)]
    return list(dict.fromkeys(values))


def _range(text: str) -> list[Value]:
    try:
        start, stop, step = map(Decimal, (text + ":1" * (text.count(":") == 1)).split(":"))
        count = int((stop - start) // step) + 1 if (stop - start) * step >= 0 else 0
    except (ValueError, ArithmeticError):
        raise FusecError(f"{text} is no range", help="write start:stop[:step]") from None
    if not 0 < count <= MAX_VALUES:
        raise FusecError(f"the range {text} must hold from 1 to {MAX_VALUES:,} values")
    return [parse_value(str(start + i * step)) for i in range(count)]


def target_options(several: Iterable[str] = ()) -> Callable[[Command], Command]:
    """Add FILE and the options of `fusec.compile`; those named in `several` take lists."""

    def option(name: str, metavar: str, text: str, *flags: str) -> Callable[[Command], Command]:
        flags = (*flags, "--" + name.replace("_", "-"))
        if name not in several:
            return click.option(*flags, name, type=parse_value, metavar=metavar, help=text)
        return click.option(
            *flags,
            name,
            multiple=True,
            callback=lambda _, __, texts: parse_values(",".join(texts)) if texts else None,
            metavar=f"{metavar},...",
            help=text,
        )

    decorators = [
        click.argument("file"),
        option("fusion", "NAME", f"{', '.join(RESOURCE_QUBITS)}.  [default: type2]"),
        option("p", "P", "The chance that a fusion succeeds.  [default: 0.5]", "-p"),
        option("strategy", "NAME", f"{', '.join(STRATEGIES)}.  [default: best]"),
        option("loss", "P", "The chance that a detected photon is missing.  [default: 0]"),
        option("max_qubits", "N", "The most photons alive at once."),
        option("gadget", "NAME", f"The fusion circuit, which sets p: {', '.join(GADGETS)}."),
        option("source", "NAME", f"{', '.join(SOURCES)}.  [default: ideal]"),
        click.option("--seed", type=int, help="Fixes every random choice.  [default: 0]"),
        click.option("-D", "--define", multiple=True, metavar="NAME=VALUE", help="Override a let."),
        click.option("--input-format", metavar="NAME", help="Say what an ambiguous FILE holds."),
    ]

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def split_definitions(definitions: Iterable[str]) -> dict[str, str]:
    found = {}
    for definition in definitions:
        name, equals, value = definition.partition("=")
        if not (name.strip() and equals and value.strip()):
            raise FusecError(f"-D {definition} has no name or no value", help="write -D n=8")
        found[name.strip()] = value
    return found


@dataclass(frozen=True)
class Request:
    """What the user gave; None, in `overrides` too, is an option that was left out."""

    file: str
    strategy: str | None = None
    seed: int | None = None
    defines: Mapping[str, Value] = field(default_factory=dict)
    input_format: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Request:
        rest = dict(options)
        defines = {
            name: parse_value(v) for name, v in split_definitions(rest.pop("define")).items()
        }
        file, strategy, seed = rest.pop("file"), rest.pop("strategy", None), rest.pop("seed")
        return cls(file, strategy, seed, defines, rest.pop("input_format"), rest)

    def read(self) -> tuple[Target, Hardware]:
        from fusec import frontend

        if saved := self._saved():
            return self._retarget(saved)
        return frontend.read(self.file, self.overrides, self.defines, self.input_format)

    def program(self) -> Program:
        """A saved program is used as it is, unless an option asks for something else."""
        from fusec.pipeline import compile_target

        if not (saved := self._saved()):
            return compile_target(*self.read(), self.strategy or "best", self.seed or 0)
        target, hardware = self._retarget(saved)
        strategy = self.strategy or saved.requested_strategy
        seed = saved.seed if self.seed is None else self.seed
        if (hardware, strategy) == (saved.hardware, saved.requested_strategy):
            return replace(saved, seed=seed)
        return compile_target(target, hardware, strategy, seed)

    def _saved(self) -> Program | None:
        from fusec.saving import is_program_file, load

        return load(self.file) if is_program_file(self.file) else None

    def _retarget(self, saved: Program) -> tuple[Target, Hardware]:
        if self.defines:
            raise FusecError(
                f"{self.file} is a compiled program, so -D has no let to override",
                help="give the .fuse source instead",
            )
        hardware = Hardware.of(asdict(saved.hardware), self.overrides)
        if saved.spec.network and hardware.resource_qubits != saved.hardware.resource_qubits:
            raise FusecError(
                f"the network in {self.file} is written for {saved.hardware.fusion} hardware"
            )
        return saved.spec, hardware
