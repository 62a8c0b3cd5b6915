"""Program files: JSON with a format version and a checksum."""

import hashlib
import json
import os
import re
from collections.abc import Hashable, Mapping
from dataclasses import asdict
from importlib import import_module
from numbers import Integral, Real
from typing import Any, SupportsFloat

from fusec.errors import FusecError, Span
from fusec.files import PathLike, file_name
from fusec.graphs import bitgraph
from fusec.ir.hardware import Hardware
from fusec.ir.network import FusionNetwork
from fusec.ir.policy import Policy
from fusec.ir.sequence import Part, PolicySequence
from fusec.ir.table import Table, as_tuples
from fusec.ir.target import Target
from fusec.program import Program
from fusec.strategies.plan import Stage

FORMAT = "fusec-program"
VERSION = 1
MAX_BYTES = 256 << 20

_STRATEGY_KINDS = ("adaptive", "buffered")
_RECOMPILE = "compile it again from its source"


def to_text(program: Program) -> str:
    target = program.spec
    content = {
        "target": {
            "name": target.name,
            "labels": [_label_to_json(label) for label in target.labels],
            "edges": bitgraph.edges(target.graph),
            "cliffords": target.cliffords,
            "network": target.network and asdict(target.network),
        },
        "hardware": asdict(program.hardware),
        "strategy": program.strategy,
        "requested_strategy": program.requested_strategy,
        "seed": program.seed,
        "stages": [(stage.name, stage.summary) for stage in program.stages],
        "policy": program.policy.to_json(),
    }
    header = {"format": FORMAT, "version": VERSION, "checksum": _checksum(content)}
    lines = (f'"{key}": {_compact(value)}' for key, value in (header | content).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def is_program_file(path: PathLike) -> bool:
    """Whether the file says that it is a program. It may still be damaged."""
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            head = file.read(1 << 20).replace(b"\0", b"")  # in UTF-16, every other byte is 0
    except OSError:
        return False
    return re.search(rb'"format"\s*:\s*"' + FORMAT.encode(), head) is not None


def load(path: PathLike) -> Program:
    """Open a program that `Program.save` wrote, in this or any earlier release."""
    name = file_name(path)
    content = _read_json(name)
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise FusecError(f"{name} is not a fusec program file", help="to compile it, use compile")
    version, checksum = content.pop("version", None), content.pop("checksum", None)
    if isinstance(version, int) and version > VERSION:
        raise FusecError(
            f"{name} has format version {version}, newer than this fusec reads ({VERSION})",
            help="upgrade fusec",
        )
    try:
        if version != VERSION or checksum != _checksum(content):
            raise ValueError("its version or checksum does not match its content")
        return _program_from_json(content)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise FusecError(f"{name} is damaged: {error}", help=_RECOMPILE) from None


def _read_json(name: str) -> Any:
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            raise FusecError(f"cannot read {name}: it is not a regular file")
        if os.path.getsize(name) > MAX_BYTES:
            raise FusecError(f"{name} is larger than the limit of {MAX_BYTES >> 20} MB")
        with open(name, "rb") as file:
            return json.load(file)  # json detects UTF-8 and UTF-16, with or without a mark
    except OSError as error:
        raise FusecError(f"cannot read {name}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        span = Span(name, error.lineno, error.colno)
        title = f"{name} is damaged, or is no program file: it is not valid JSON"
        raise FusecError(title, span=span, note=error.msg, help=_RECOMPILE) from None
    except (ValueError, RecursionError):
        raise FusecError(f"{name} is damaged, or is no program file", help=_RECOMPILE) from None


def _program_from_json(content: Mapping[str, Any]) -> Program:
    data = content["target"]
    labels = tuple(map(_label_from_json, data["labels"]))
    network = {key: as_tuples(value) for key, value in (data["network"] or {}).items()}
    target = Target(
        labels,
        bitgraph.from_edges(len(labels), data["edges"]),
        as_tuples(data["cliffords"]),
        FusionNetwork(**network) if network else None,
        data["name"],
    )
    return Program(
        target,
        Hardware(**content["hardware"]),
        _policy_from_json(content["policy"]),
        content["strategy"],
        content["requested_strategy"],
        content["seed"],
        tuple(Stage(*stage) for stage in content["stages"]),
    )


def _policy_from_json(data: Mapping[str, Any]) -> Policy[Any]:
    kind = data["kind"]
    if kind == "table":
        return Table.from_json(data)
    if kind == "sequence":
        parts = [Part(_policy_from_json(p["policy"]), tuple(p["vertices"])) for p in data["parts"]]
        return PolicySequence(parts, as_tuples(data["cliffords"]))
    if kind not in _STRATEGY_KINDS:
        raise ValueError(f"no policy is of kind {kind!r}")
    policy: Policy[Any] = import_module(f"fusec.strategies.{kind}").from_json(data)
    return policy


def _label_to_json(label: Hashable) -> Any:
    match label:
        case None | bool() | str():
            return label
        case Integral():
            return int(label)
        case float():
            return {"float": repr(float(label))}
        case SupportsFloat() if isinstance(label, Real) and float(label) == label:  # numpy.float32
            return _label_to_json(float(label))
        case complex():
            return {"complex": repr(complex(label))}
        case bytes():
            return {"bytes": label.hex()}
        case tuple():
            return [_label_to_json(item) for item in label]
        case frozenset():
            return {"frozenset": sorted(map(_label_to_json, label), key=_compact)}
    raise FusecError(
        f"the vertex {label!r} cannot be saved: JSON has no form for a {type(label).__name__}",
        help="label the vertices with numbers, strings, or tuples or frozensets of those",
    )


def _label_from_json(data: Any) -> Hashable:
    match data:
        case list():
            return tuple(map(_label_from_json, data))
        case {"float": text}:
            return float(text)
        case {"complex": text}:
            return complex(text)
        case {"bytes": text}:
            return bytes.fromhex(text)
        case {"frozenset": items}:
            return frozenset(map(_label_from_json, items))
    label: Hashable = data
    return label


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _checksum(content: Mapping[str, Any]) -> str:
    """Of the values, not the bytes: a file that was reformatted or re-encoded is not damaged."""
    plain = json.loads(_compact(content), parse_float=_as_number)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def _as_number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value  # some tools write 0.0 as 0
