"""Stabilizer states as files of generators, and as stim's tableaus and circuits."""

import re
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import islice
from typing import Any

import stim

from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.stabilizers import stabilizer_target
from fusec.frontend.text import Document, shorten
from fusec.ir.target import Target

_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")
_NAMED = re.compile(r"[^\W\d]\w*+ *[=:]\s*")  # as in g1 = XZZXI
_MOST_CELLS = limits.GENERATORS + 1
_HEADING_LINES = 10
_PADDING = " \t\"'"
_LIKE_A_GENERATOR = re.compile(r"(?i)([-+−–](1 *\*)?)? *[IXYZ_][IXYZ_0-9*⊗\[\]\s]*+")
_ONE_LETTER = re.compile(r"[-+−]?[IXYZ_]?")


def from_object(source: Any) -> Target:
    """A tableau or a circuit stands for the state that it makes from |0...0>."""
    if isinstance(source, stim.Circuit):
        return _from_circuit(source, "target")
    if isinstance(source, stim.Tableau):
        return _from_tableau(source, "target")
    generators = [source] if isinstance(source, stim.PauliString) else source
    if not all(isinstance(generator, str | stim.PauliString) for generator in generators):
        raise FusecError(
            "a list must hold Pauli generators, as text or as stim.PauliString",
            help="pass edges as networkx.Graph(edges), and a matrix as numpy.array(rows)",
        )
    return _from_texts([str(generator) for generator in generators], "target")


def _from_texts(texts: Sequence[str], name: str) -> Target:
    return stabilizer_target(texts, name, lambda _: nullcontext())


def _from_tableau(tableau: stim.Tableau, name: str) -> Target:
    limits.check(len(tableau), limits.STABILIZER_QUBITS, "stabilizer qubits")
    if not len(tableau):
        raise FusecError("the state has no qubits", help="a state needs at least one")
    return _from_texts([str(tableau.z_output(qubit)) for qubit in range(len(tableau))], name)


def _from_circuit(circuit: stim.Circuit, name: str, document: Document | None = None) -> Target:
    limits.check(circuit.num_qubits, limits.STABILIZER_QUBITS, "stabilizer qubits")
    _count_gates(circuit, 0, document)
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(circuit.num_qubits)
    try:
        simulator.do_circuit(circuit)
    except ValueError as error:
        raise FusecError(f"stim cannot run the circuit: {shorten(error, 200)}") from None
    return _from_tableau(simulator.current_inverse_tableau().inverse(), name)


def _count_gates(circuit: stim.Circuit, depth: int, document: Document | None) -> int:
    """The gates once REPEAT is unrolled. Refuses any that is not unitary."""
    limits.check(depth, limits.NESTING, "levels of REPEAT")
    count = 1
    for instruction in circuit:
        if isinstance(instruction, stim.CircuitRepeatBlock):
            body = instruction.body_copy()
            count += instruction.repeat_count * _count_gates(body, depth + 1, document)
        else:
            targets = instruction.targets_copy()
            gate = stim.gate_data(instruction.name)
            if not gate.is_unitary and gate.name not in _ANNOTATIONS:
                raise _not_unitary(f"it has {gate.name}", "|".join(gate.aliases), document)
            if any(t.is_measurement_record_target or t.is_sweep_bit_target for t in targets):
                cause = f"a classical bit controls its {gate.name}"
                raise _not_unitary(cause, r"\w+ .*(rec|sweep)", document)
            count += max(1, len(targets))
        limits.check(count, limits.CIRCUIT_GATES, "gate targets in the unrolled circuit")
    return count


def _not_unitary(cause: str, pattern: str, document: Document | None) -> FusecError:
    lines = document.lines() if document else ()
    starts = (start for start, line in lines if re.match(rf"(?i)({pattern})\b", line))
    return FusecError(
        f"the circuit is not unitary: {cause}",
        span=document.span(next(starts, 0)) if document else None,
        help="remove measurements, resets, noise and feedback: every qubit starts in |0>",
    )


def read_circuit(document: Document, name: str) -> Target:
    depth = words = 0
    for start, line in document.lines():  # stim's parser recurses, and has no limits
        code = re.sub(r"\[[^][]*\]", "", line).partition("#")[0]
        with document.at(start):
            words += len(code.split(maxsplit=2 * limits.CIRCUIT_GATES)) + code.count("*")
            limits.check(words, 2 * limits.CIRCUIT_GATES, "words in the circuit")
            limits.check(depth + code.count("{"), limits.NESTING, "levels of REPEAT")
        depth += code.count("{") - code.count("}")
    text = document.text.replace("\xa0", " ") + "\n"
    try:
        circuit = stim.Circuit(text)
    except (ValueError, IndexError) as error:
        cause = "a character is out of place" if isinstance(error, UnicodeError) else error
        raise FusecError(
            f"this is not a stim circuit: {shorten(cause, 200)}",
            span=document.span(next(_bad_lines(document), 0)),
        ) from None
    return _from_circuit(circuit, name, document)


def _bad_lines(document: Document) -> Iterator[int]:
    for start, line in document.lines():
        try:
            stim.Circuit("" if "{" in line or "}" in line else line + "\n")
        except (ValueError, IndexError):
            yield start


def read_generators(document: Document, name: str) -> Target:
    found = list(islice(_generators(document), limits.GENERATORS + 1))
    return stabilizer_target([text for _, text in found], name, lambda i: document.at(found[i][0]))


def holds_generators(document: Document) -> bool:
    """Whether most lines are generators; the reader then points at any that is not."""
    lines = [line[:1000] for _, line in islice(_body(document), 20)]
    good = [line for line in lines if all(map(_LIKE_A_GENERATOR.fullmatch, _split(line)))]
    if len(good) <= len(lines) / 2:
        return False
    pairs = [re.split(r"[\s,;]+", line) for line in good]
    if all(len(pair) == 2 and "".join(pair).isalnum() for pair in pairs):
        letters_alone = all(len(word) == 1 for pair in pairs for word in pair)
        if (letters_alone and len(pairs) != 2) or not good[0].isupper() or good != lines:
            return False
        raise FusecError(
            "this could be an edge list or a list of Pauli generators",
            span=document.span(next(_body(document))[0]),
            help="say which, with --input-format edges or --input-format paulis",
        )
    return True


def _generators(document: Document) -> Iterator[tuple[int, str]]:
    return ((start, text) for start, line in _body(document) for text in _split(line))


def _body(document: Document) -> Iterator[tuple[int, str]]:
    """The lines below the title and the header."""
    lines = ((start, line.partition("#")[0].strip()) for start, line in document.lines())
    heading = True
    for number, (start, line) in enumerate(lines):
        limits.check(number, limits.ROWS, "lines")
        heading = heading and number < _HEADING_LINES and _is_title(line[:1000])
        if not heading and line.strip(_PADDING + ",;[]"):
            yield start, line


def _is_title(line: str) -> bool:
    """A mistyped generator still has mostly Pauli letters."""
    letters = re.sub(r"[\W\d_]", "", "".join(_split(line)))
    return 2 * len(re.sub("[IXYZixyz]", "", letters)) > len(letters) or not letters


def _split(line: str) -> list[str]:
    """The generators of a line: one in each cell, or one letter in each."""
    line = re.sub(r"stim\.PauliString\(([^()]*)\)", r"\1", line)
    if line.startswith("[") or "[" not in line:
        line = line.removeprefix("[").removesuffix("]")
    cells = [cell.strip(_PADDING) for cell in re.split("[,;]", line, maxsplit=_MOST_CELLS)]
    cells = [cell[named.end() :] if (named := _NAMED.match(cell)) else cell for cell in cells]
    if all(map(_ONE_LETTER.fullmatch, cells)):
        return ["".join(cells)]
    words = [word for cell in cells for word in cell.split(maxsplit=_MOST_CELLS)]
    if all(re.fullmatch(r"[-+−]?[IXYZ_]{2,}", word) for word in words):
        return words
    return [cell for cell in cells if cell]
