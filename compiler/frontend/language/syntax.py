"""Parsing a source, and saying in plain words why it does not parse."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import Any, cast

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from lark.lark import PostLex

from fusec import progress
from fusec.errors import FusecError, LimitError
from fusec.frontend import limits
from fusec.frontend.text import Document, shorten, suggest

_LEXEME = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*|\w+|--|\S|\n')
_CLOSER = {"(": ")", "[": "]", "{": "}"}
_CONTINUING = {"{", ",", "=", "--", "~", "+", "-", "*", "/", "//", "%", "**", "\n"}
_KEYWORDS = ("graph", "network", "state", "hardware", "let", "for", "if", "else", "include")
_EXPECTED = {
    "NAME": "a name",
    "NUMBER": "a number",
    "EDGE": "`--`",
    "EQUAL": "`=`",
    "IN": "`in`",
    "COMMA": "`,`",
    "LBRACE": "`{`",
    "RBRACE": "`}`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "_BREAK": "the end of the statement",
}
_HABITS = {  # what other languages would have here
    "->": "edges have no direction: write a -- b",
    "---": "an edge is written a -- b",
    "-": "an edge is written a -- b; a name with a dash needs quotes",
    "–": "an edge is written with two plain dashes: a -- b",
    "—": "an edge is written with two plain dashes: a -- b",
    "//": "a comment starts with #",
    "/*": "a comment starts with #",
    "^": "a power is written a ** b",
    "&": "write `and`",
    "|": "write `or`",
    "!": "write `not`",
    "..": "write range(start, stop)",
    ":": "a block stands in braces, and a setting is written p = 0.75",
    "'": 'quote with double quotes: "name"',
    "“": 'quote with plain double quotes: "name"',
    '"': 'close the quotes on the same line; the only escapes are \\" and \\\\',
}


class Node(Tree[Any]):
    """`data` is the name of a rule, and the grammar says which children are tokens."""

    children: list[Any]


class _LineBreaks(PostLex):
    """Drops each line break that cannot end a statement."""

    always_accept = ("_BREAK",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth, previous = 0, "\n"
        for count, token in enumerate(stream):
            text = token.value
            depth += (text in "([") - (text in ")]")
            if text != "\n" or not (depth or previous in _CONTINUING):
                yield token
                previous = text
            if count % 10_000 == 0:
                progress.report("parsing")


@cache
def _parser() -> Lark:
    grammar = files("fusec.grammar").joinpath("fuse.lark").read_text(encoding="utf-8")
    return Lark(
        grammar, parser="lalr", postlex=_LineBreaks(), propagate_positions=True, tree_class=Node
    )


def parse(document: Document) -> Node:
    unclosed = _check_size(document)
    try:
        tree = cast(Node, _parser().parse(document.text))
    except (UnexpectedCharacters, UnexpectedToken) as error:
        raise _explain(document, error, unclosed) from None
    _check_depth(document, tree)
    return tree


def _check_size(document: Document) -> int | None:
    """A quick pass before the slow one. Returns the place of a bracket that is never closed."""
    opened: list[re.Match[str]] = []
    unclosed = None
    lexemes = _LEXEME.finditer(document.text)
    for lexeme in islice(lexemes, limits.TOKENS):
        if lexeme[0] in _CLOSER:
            opened.append(lexeme)
            if len(opened) > limits.NESTING:
                raise _too_deep(document, lexeme.start())
        elif lexeme[0] in _CLOSER.values() and opened:
            opener = opened.pop()
            if _CLOSER[opener[0]] != lexeme[0] and unclosed is None and opener[0] != "{":
                unclosed = opener.start()
        elif len(lexeme[0]) > limits.LABEL_CHARACTERS:
            with document.at(*lexeme.span()):
                limits.check(len(lexeme[0]), limits.GENERATOR_CHARACTERS, "characters in a token")
    if extra := next(lexemes, None):
        raise LimitError(
            f"the source is too long: the limit is {limits.TOKENS:,} tokens",
            span=document.span(*extra.span()),
            help="use loops, or give a large graph as an edge list",
        )
    return opened[-1].start() if opened and unclosed is None else unclosed


def _check_depth(document: Document, tree: Node) -> None:
    """Operators such as `not` and ** nest without brackets."""
    level = [tree]
    for _ in range(limits.NESTING):
        level = [child for node in level for child in node.children if isinstance(child, Node)]
    if level:
        raise _too_deep(document, level[0].meta.start_pos)


def _too_deep(document: Document, start: int) -> LimitError:
    return LimitError(
        f"the source is nested too deeply: the limit is {limits.NESTING} levels",
        span=document.span(start, start + 1),
        help="name the inner parts with let",
    )


def _explain(
    document: Document, error: UnexpectedCharacters | UnexpectedToken, unclosed: int | None
) -> FusecError:
    text = document.text
    token = error.token if isinstance(error, UnexpectedToken) else None
    ended = token is not None and token.type == "$END"
    start = len(text.rstrip()) if ended else error.pos_in_stream or 0
    if token is not None and token.type == "_ELSE":
        start += len(token) - len("else")
    if unclosed is not None and (ended or (text[unclosed] != "{" and "\n" in text[unclosed:start])):
        return FusecError(
            f"syntax error: this `{text[unclosed]}` is never closed",
            span=document.span(unclosed, unclosed + 1),
            help=f"add the `{_CLOSER[text[unclosed]]}` that ends it",
        )
    lexeme = None if ended else _LEXEME.match(text, start)
    found = lexeme[0] if lexeme else ""
    what = {"": "end of file", "\n": "end of line"}.get(found, f"`{shorten(found)}`")
    accepted = error.interactive_parser.accepts()  # type: ignore[no-untyped-call]
    wanted = [words for terminal, words in _EXPECTED.items() if terminal in accepted]
    if "GRAPH" in accepted:
        wanted = ["graph", "network", "state", "hardware", "let"]
    listed = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]]))
    return FusecError(
        f"syntax error: unexpected {what}",
        span=document.span(start, start + len(found)),
        note=f"expected {listed}" if wanted else "",
        help=_cure(text, start, found, accepted),
    )


def _cure(text: str, start: int, found: str, accepted: set[str]) -> str:
    before = re.split("[;{}]", text[text.rfind("\n", 0, start) + 1 : start])[-1]
    if before.endswith("--") and found in ("-", ">"):
        return _HABITS["---" if found == "-" else "->"]
    if before.endswith("/") and found == "*":
        return _HABITS["/*"]
    for habit, cure in _HABITS.items():
        if text.startswith(habit, start) and found != "--" and not re.fullmatch(r'"[^\\]*"', found):
            return cure
    if "GRAPH" in accepted and found == "}":
        return "this `}` closes nothing"
    if "GRAPH" in accepted:
        return suggest(found, _KEYWORDS[:5], "edges stand in a block: graph name { a -- b }")
    first = (before.split() or [found])[0]
    if first == "else":
        return "`else` follows the block of an `if`"
    if first in _KEYWORDS[:4] and "EDGE" in accepted:
        return f"`{first}` cannot stand inside a block: is a `}}` missing above?"
    if found == "=" and first in ("if", "for"):
        return "a comparison is written a == b" if first == "if" else "write for i in range(n)"
    if first in _KEYWORDS[:3] and before.strip() == first:
        return f"give it a name: {first} name {{ ... }}"
    if "EDGE" not in accepted or first in _KEYWORDS:
        return ""
    if found == "(":
        return "an index is written q[i], and a family is added by `include ring(6)`"
    if found == "=":
        return "a value is named by `let n = 6`"
    if found == ",":
        return "separate statements with `;`, or fan out with braces: a -- {b, c}"
    usual = "join vertices with `--`; quote a name that is not one word"
    return suggest(first, _KEYWORDS[4:], usual) if len(first) > 1 else usual
