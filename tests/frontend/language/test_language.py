import networkx as nx
import pytest

from fusec import FusecError
from fusec.ir.hardware import Hardware


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("a -- b -- c -- a; roof -- {a, b}; lonely # alone\n", "a-b a-c a-roof b-c b-roof lonely"),
        ("a--b; b--a; a--b", "a-b"),
        ("{a, b} -- {c, {d}} -- {}", "a-c a-d b-c b-d"),
        ("a --\n b -- {\n c,\n d\n }", "a-b b-c b-d"),
        (
            "in -- state; state -- graph; format -- iffy -- letter",
            "format-iffy graph-state iffy-letter in-state",
        ),
        ('"<script>alert(1)</script>" -- "a \\"b\\" # c"', '<script>alert(1)</script>-a "b" # c'),
        ('Zoë -- "Zoë 2"; 1 -- "2" -- (1 + 2)', "1-2 2-3 Zoë-Zoë 2"),
        ('q[1, 2] -- q[3][4] -- "q[5]"; q[5] -- q[-1]', "q[-1]-q[5] q[1,2]-q[3,4] q[3,4]-q[5]"),
        ("for i in range(3) { i -- (i + 1) }", "0-1 1-2 2-3"),
        ("for i in range(6, 0, -2) { let j = i / 2; q[j] }", "q[1] q[2] q[3]"),
        ("for v in {a, b} { v -- leaf[v] }", "a-leaf[a] b-leaf[b]"),
        ("hub -- {q[i] for i in range(4) if i % 2}", "hub-q[1] hub-q[3]"),
        (
            "for i in range(3) { if i == 0 { a } else if i < 2 { b }\n # else\n else { c } }",
            "a b c",
        ),
        ("if false { a }\n elsewhere", "elsewhere"),
        ("for i in range(2)\n{\n i } x", "0 1 x"),
        ("include path(3); for v in path(2) { v -- x }", "0-1 0-x 1-2 1-x"),
        (
            "for k in range(2) { include path(2) as p[k] }; p[0, 1] -- p[1, 0]",
            "p[0,0]-p[0,1] p[0,1]-p[1,0] p[1,0]-p[1,1]",
        ),
    ],
)
def test_graph_blocks(sketch, body, wanted):
    assert sketch(f"graph g {{ {body} }}") == wanted


@pytest.mark.parametrize(
    "expression",
    [
        "1 + 2 * 3 - 4 - 5",
        "-7 // 2 + -7 % 3 + 1--1",
        "-2 ** 2 + 2 ** 3 ** 2",
        "(1 +\n 2) * 12 / 4 / 3",
        "min(3, 1, 2) + max(4, 5) + abs(-6)",
        "1 < 2 <= 2 != 3",
        "3 > 2 > 2",
        "not 1 == 1 or 2 >= 1 and not 0",
        "1 == 0 and 1 / 0 == 1",
        "2 ** -1 == 0.5 == 5e-1",
    ],
)
def test_expressions_mean_what_they_do_in_python(sketch, expression):
    value = eval(expression)
    condition = f"x == {str(value).lower()}"
    assert sketch(f"let x = {expression}\ngraph g {{ if {condition} {{ same }} }}") == "same"


def test_the_last_definition_is_the_target(load):
    target, _ = load(
        "graph base = ring(6) \n let m = size(base) / 3 \n graph code = parity(base, m, m)"
    )
    assert (target.name, target.labels) == ("code", tuple(range(24)))


def test_a_vertex_may_share_a_name_with_a_definition(sketch):
    assert sketch("let n = 2; graph a { x } graph b { a -- n -- b }") == "a-n b-n"
    assert sketch('let n = 2; graph g { 0 -- (n); 0 -- "n" }') == "0-2 0-n"


@pytest.mark.parametrize("value", [8, 8.0, "8", "16/2"])
def test_defines_reach_what_depends_on_them(load, value):
    target, _ = load("let n = 3; let m = n + 1; graph g = ring(m)", defines={"n": value})
    assert len(target.labels) == 9


@pytest.mark.parametrize(
    ("settings", "overrides", "wanted"),
    [
        ("", {}, Hardware()),
        ("fusion = type1; p = 0.75", {"p": None}, Hardware("type1", 0.75)),
        ("fusion = type1, p = 3/4", {"p": 1, "fusion": "mixed"}, Hardware("mixed", 1)),
        (
            "\n p = x\n loss = 1e-2\n max_qubits = 2 * 12\n",
            {},
            Hardware(p=0.6, loss=0.01, max_qubits=24),
        ),
        (
            'gadget = ewert2; source = "heralded"',
            {},
            Hardware(p=0.625, gadget="ewert2", source="heralded"),
        ),
        ("fusion = kind", {}, Hardware("mixed")),
    ],
)
def test_hardware(load, settings, overrides, wanted):
    source = f'let x = 0.6; let kind = "mixed"; hardware {{ {settings} }} graph g {{ a }}'
    assert load(source, **overrides)[1] == wanted


def test_the_callers_mistake_is_not_blamed_on_the_file(load):
    with pytest.raises(FusecError) as raised:
        load("hardware { p = 0.5 } graph g { a }", p=2)
    assert raised.value.span is None


def test_a_type1_network_keeps_the_left_name_and_the_order(load):
    target, _ = load(
        "network n { a -- b; c -- d; e -- f; c ~ b; b ~ e }\nhardware { fusion = type1 }"
    )
    assert nx.utils.edges_equal(target.to_networkx().edges, [("a", "c"), ("c", "d"), ("c", "f")])
    assert target.network.fusions == ((2, 1), (1, 4))
    assert target.network.graph() == target.graph


@pytest.mark.parametrize("fusion", ["type2", "mixed"])
def test_a_type2_network_consumes_both_qubits(load, fusion):
    source = "network n { c ~ d; b -- {a, c}; d -- e -- f }"
    target, _ = load(source, fusion=fusion)
    assert nx.utils.edges_equal(target.to_networkx().edges, [("a", "b"), ("b", "e"), ("e", "f")])
    assert (target.network.kind, target.network.resources[0]) == ("type2", (1, 0, 2))
    with pytest.raises(FusecError, match="line of 2 qubits"):
        load(source, fusion="type1")


def test_a_later_graph_builds_on_a_network(sketch):
    assert sketch("network n { a -- b -- c } graph g { include n; a -- c }") == "a-b a-c b-c"
