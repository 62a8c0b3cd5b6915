"""Evaluating expressions, vertices, loops and conditions: what every kind of block shares."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from lark import Token

from fusec import progress
from fusec.errors import FusecError, LimitError, Span
from fusec.frontend import limits
from fusec.frontend.builder import Builder, parse_label
from fusec.frontend.language import values
from fusec.frontend.language.syntax import Node
from fusec.frontend.language.values import Value
from fusec.frontend.text import Document, shorten, suggest

_STEPS_PER_REPORT = 50_000


class Scope(NamedTuple):
    """What is bound inside a block. It is never changed, so a statement can be blamed later."""

    names: dict[str, Value]
    loops: tuple[str, ...] = ()

    def bind(self, name: str, value: Value, looping: bool = False) -> "Scope":
        return Scope(self.names | {name: value}, (*self.loops, name) if looping else self.loops)


TOP = Scope({})


class Evaluator:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.definitions: dict[str, Value] = {"true": True, "false": False}
        self._steps = self._next_report = 0

    def span(self, where: Node | Token) -> Span:
        place = where if isinstance(where, Token) else where.meta
        return self.document.span(place.start_pos or 0, place.end_pos)

    def blame(self, error: FusecError, where: Node | Token, scope: Scope) -> FusecError:
        """Point an error that has no place yet at this one, with the values of the loops."""
        if error.span is None:
            error.span = self.span(where)
            turns = [f"{name} = {values.describe(scope.names[name])}" for name in scope.loops]
            if turns:
                error.note = f"{error.note} when {', '.join(turns)}".lstrip()
        return error

    @contextmanager
    def at(self, where: Node | Token, scope: Scope = TOP) -> Iterator[None]:
        try:
            yield
        except FusecError as error:
            self.blame(error, where, scope)
            raise

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._next_report:
            if self._steps > limits.STEPS:
                raise LimitError(
                    f"too many loop steps: the limit is {limits.STEPS:,}",
                    help="shorten the loops, use a family, or give the graph as an edge list",
                )
            self._next_report = min(self._steps + _STEPS_PER_REPORT, limits.STEPS)
            progress.report("evaluating the source")

    def run(self, block: Node, scope: Scope, perform: Callable[[Node, Scope], None]) -> None:
        """Carry out let, for and if, and hand every other statement to `perform`."""
        for statement in block.children:
            try:
                self.spend(1)
                parts = statement.children
                if statement.data == "let":
                    scope = self._bind(scope, parts[0], self.value(parts[1], scope))
                elif statement.data == "loop":
                    for turn in self._turns(parts[0], parts[1], scope):
                        self.run(parts[2], turn, perform)
                elif statement.data == "branch":
                    if chosen := self._choose(parts, scope):
                        self.run(chosen, scope, perform)
                else:
                    perform(statement, scope)
            except FusecError as error:
                self.blame(error, statement, scope)
                raise

    def _bind(self, scope: Scope, name: Token, value: Value, looping: bool = False) -> Scope:
        if name.value in scope.names:
            title = f"`{shorten(name)}` is already defined"
            error = FusecError(title, help="a name cannot change its value: choose another")
            raise self.blame(error, name, scope)
        limits.check(len(scope.names) + 1, limits.NESTING, "names in a block")
        return scope.bind(name.value, value, looping)

    def _choose(self, parts: Sequence[Node], scope: Scope) -> Node | None:
        for condition, block in zip(parts[::2], parts[1::2], strict=False):
            if self._holds(condition, scope):
                return block
        return parts[-1] if len(parts) % 2 else None

    def _turns(self, name: Token, over: Node, scope: Scope) -> Iterator[Scope]:
        """A loop is paid for in advance, so that an endless one is refused at once."""
        with self.at(over, scope):
            items = self._items(over, scope)
        return (self._bind(scope, name, item, looping=True) for item in items)

    def _items(self, over: Node, scope: Scope) -> Iterable[Value]:
        if over.data in ("group", "comprehension"):
            return self.vertices(over, scope)
        value = self.value(over, scope)
        if isinstance(value, range):
            self.spend(len(value[: limits.STEPS + 1]))
            return value
        if isinstance(value, Builder):
            self.spend(len(value.numbers))
            return [label for label in value.numbers if isinstance(label, int | str)]
        raise FusecError(
            f"cannot loop over {values.describe(value)}",
            help="loop over range(n), over a graph, or over vertices as in {a, b, c}",
        )

    def _holds(self, condition: Node, scope: Scope) -> bool:
        try:
            return values.as_truth(self.value(condition, scope))
        except FusecError as error:
            self.blame(error, condition, scope)
            raise

    def vertices(self, node: Node, scope: Scope) -> list[int | str]:
        """The labels of a vertex, or of a group in braces."""
        self.spend(1)
        parts = node.children
        if node.data == "group":
            return [label for part in parts for label in self.vertices(part, scope)]
        if node.data == "comprehension":
            member, name, over, *conditions = parts
            return [
                label
                for turn in self._turns(name, over, scope)
                if not conditions or self._holds(conditions[0], turn)
                for label in self.vertices(member, turn)
            ]
        try:
            return [self._vertex(node, scope)]
        except FusecError as error:
            self.blame(error, node, scope)
            raise

    def _vertex(self, node: Node, scope: Scope) -> int | str:
        head, *indices = node.children
        if not isinstance(head, Token):
            return _as_label(self.value(head, scope))
        if head.type == "NUMBER":
            return _as_label(values.parse_number(head.value))
        if head.value in scope.names and not indices:
            return _as_label(scope.names[head.value])
        name = _unquote(head) if head.type == "STRING" else head.value
        return indexed(name, [_as_label(self.value(index, scope)) for index in indices])

    def value(self, node: Node, scope: Scope) -> Value:
        try:
            self.spend(1)
            return self._value(node.data, node, scope)
        except FusecError as error:
            self.blame(error, node, scope)
            raise

    def _value(self, kind: str, node: Node, scope: Scope) -> Value:
        parts = node.children
        match kind:
            case "name":
                name = parts[0].value
                return scope.names[name] if name in scope.names else self._defined(name, scope)
            case "number":
                return values.parse_number(parts[0].value)
            case "sum" | "product" | "power":
                result = self.value(parts[0], scope)
                for at in range(1, len(parts), 2):
                    operand = self.value(parts[at + 1], scope)
                    result = values.calculate(parts[at].value, result, operand)
                return result
            case "comparison":
                left = self.value(parts[0], scope)
                for at in range(1, len(parts), 2):
                    right = self.value(parts[at + 1], scope)
                    if not values.compare(parts[at].value, left, right):
                        return False
                    left = right
                return True
            case "signed":
                return values.calculate(parts[0].value, 0, self.value(parts[1], scope))
            case "inversion":
                return not self._holds(parts[0], scope)
            case "conjunction":
                return all(self._holds(part, scope) for part in parts)
            case "expression":
                return any(self._holds(part, scope) for part in parts)
            case "string":
                return _unquote(parts[0])
            case _:
                return self._call(parts[0], parts[1:], scope)

    def _defined(self, name: str, scope: Scope) -> Value:
        if name in self.definitions:
            return self.definitions[name]
        if name in values.FUNCTIONS:
            cure = f"write {name}({values.FUNCTIONS[name][1]})"
        else:
            known = [*self.definitions, *scope.names]
            cure = suggest(name, known, f"define it first, as in let {shorten(name)} = 6")
        raise FusecError(f"unknown name `{shorten(name)}`", help=cure)

    def _call(self, name: Token, given: Sequence[Node], scope: Scope) -> Value:
        self.spend(len(given))
        with self.at(name, scope):
            parameters = values.parameters(name.value, len(given))
        arguments = []
        for parameter, node in zip(parameters, given, strict=True):
            with self.at(node, scope):
                arguments.append(values.as_argument(self.value(node, scope), parameter, name))
        result = values.FUNCTIONS[name.value][0](*arguments)
        if isinstance(result, Builder):
            self.spend(len(result.numbers) + len(result.edges))
        return result


def indexed(name: str, indices: Sequence[Hashable]) -> int | str:
    """The label name[i,j]. Indexing it again gives name[i,j,k]."""
    if not indices:
        if not name:
            raise FusecError("a vertex needs a name that is not empty")
        return parse_label(name)
    stem = name[:-1] + "," if name.endswith("]") else name + "["
    return parse_label(f"{stem}{','.join(map(str, indices))}]")


def _as_label(value: Value) -> int | str:
    return indexed(value, ()) if isinstance(value, str) else values.as_integer(value)


def _unquote(token: Token) -> str:
    limits.check(len(token) - 2, limits.LABEL_CHARACTERS, "characters in quotes")
    return re.sub(r"\\(.)", r"\1", token[1:-1])
