"""What the statements of a `graph` or a `state` block build."""

from itertools import pairwise

from lark import Token

from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.builder import Builder
from fusec.frontend.language import values
from fusec.frontend.language.evaluator import TOP, Evaluator, Scope, indexed
from fusec.frontend.language.syntax import Node
from fusec.frontend.stabilizers import stabilizer_target
from fusec.frontend.text import shorten
from fusec.ir.target import Target


def build_graph(evaluator: Evaluator, block: Node) -> Builder:
    graph = Builder()

    def perform(statement: Node, scope: Scope) -> None:
        action = _include if statement.data == "include" else _chain
        action(evaluator, graph, statement, scope)

    evaluator.run(block, TOP, perform)
    return graph.in_numerical_order()


def _chain(evaluator: Evaluator, graph: Builder, chain: Node, scope: Scope) -> None:
    if "~" in (links := chain.children[1::2]):
        error = FusecError(
            "a fusion cannot stand in a graph",
            help="write an edge as a -- b, or make this block a network",
        )
        raise evaluator.blame(error, links[links.index("~")], scope)
    groups = [evaluator.vertices(node, scope) for node in chain.children[::2]]
    for group in groups:
        for label in group:
            if label in evaluator.definitions:
                _check_meant_as_name(evaluator, label, chain, groups)
            graph.add(label)
    for left, right in pairwise(groups):
        evaluator.spend(len(left) * len(right))
        for a in left:
            for b in right:
                if a == b:
                    raise FusecError(
                        "a vertex cannot be joined to itself",
                        note=f"both ends are {shorten(a)}",
                        help="skip this self-loop with `if`, or change the range"
                        if scope.loops
                        else "remove the self-loop: a graph state has none",
                    )
                graph.join(a, b)


def _check_meant_as_name(
    evaluator: Evaluator, name: str, chain: Node, groups: list[list[int | str]]
) -> None:
    """A vertex may share its name with a definition, unless the definition could be meant."""
    value = evaluator.definitions[name]
    if isinstance(value, Builder):
        doubtful, cure = len(groups) == 1, f"`include {name}` for the graph"
    else:
        evaluator.spend(sum(map(len, groups)))
        doubtful = any(isinstance(label, int) for group in groups for label in group)
        cure = f"({name}) for its value"
    if doubtful and any(
        vertex.children == [Token("NAME", name)] for vertex in chain.find_data("vertex")
    ):
        raise FusecError(
            f"`{shorten(name)}` could be a vertex, or the `{shorten(name)}` defined above",
            help=f'write {cure}, or "{name}" for a vertex of that name',
        )


def _include(evaluator: Evaluator, graph: Builder, statement: Node, scope: Scope) -> None:
    expression, *prefix = statement.children
    with evaluator.at(expression, scope):
        included = values.as_graph(evaluator.value(expression, scope))
    evaluator.spend(len(included.numbers) + len(included.edges))
    labels = list(included.numbers)
    if prefix:
        [name] = evaluator.vertices(prefix[0], scope)
        labels = [indexed(str(name), [label]) for label in labels]
    for label in labels:
        graph.add(label)
    for v, w in included.edges:
        graph.join(labels[v], labels[w])


def build_state(evaluator: Evaluator, block: Node, name: str) -> Target:
    texts: list[str] = []
    places: list[tuple[Node, Scope]] = []

    def perform(statement: Node, scope: Scope) -> None:
        for generator in statement.children:
            limits.check(len(texts) + 1, limits.GENERATORS, "generators")
            texts.append("".join(word(part, scope) for part in generator.children))
            places.append((generator, scope))

    def word(part: Node | Token, scope: Scope) -> str:
        if isinstance(part, Token):
            return str(part)
        head, *indices = part.children
        if isinstance(head, Token) and head.type == "NAME" and not indices:
            evaluator.spend(len(head) // 100 + 1)
            return str(head)  # Paulis in full, which may be longer than any label
        return str(evaluator.vertices(part, scope)[0])

    evaluator.run(block, TOP, perform)
    evaluator.spend(len(texts) ** 2 // 8)  # elimination takes a row operation for each pair
    return stabilizer_target(texts, name, lambda index: evaluator.at(*places[index]))
