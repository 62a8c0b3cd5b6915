"""A self-checking test bench: random detector patterns, and what the controller must answer."""

import random
from collections.abc import Iterator

from fusec.backends.controller.machine import Machine
from fusec.backends.controller.verilog import COUNT_BITS, MODULE, Ports, pack
from fusec.ir.policy import Outcome

_CYCLES = 2000
_WEIGHTS = {"success": 32, "failure": 12, "lost": 1}
"""Mostly successes, so that runs reach the late states too."""


def testbench(machine: Machine) -> str:
    ports = Ports(machine)
    names = ", ".join(ports.outputs)
    width = sum(ports.outputs.values())
    connections = ["clk", "rst", "valid", "counts", *ports.outputs, "fault", "done"]
    lines = [
        f"// Test bench for {MODULE}, made by fusec. It ends by printing PASS or FAIL.",
        f"module {MODULE}_tb;",
        "    reg clk = 0, rst = 0, valid = 0;",
        f"    reg [{ports.counts - 1}:0] counts = 0;",
        *(f"    wire [{bits - 1}:0] {name};" for name, bits in ports.outputs.items()),
        "    wire fault, done;",
        "    integer cycles = 0, errors = 0;",
        f"    {MODULE} dut ({', '.join(f'.{name}({name})' for name in connections)});",
        "",
        "    task restart; begin rst = 1; #1 clk = 1; #1 clk = 0; rst = 0; end endtask",
        "",
        f"    task cycle(input [{ports.counts - 1}:0] pattern, input [{width - 1}:0] expected,",
        "               input last);",
        "        begin",
        "            counts = pattern; valid = 1;",
        f"            #1 if ({{{names}}} !== expected || fault !== 0) begin",
        "                errors = errors + 1;",
        '                $display("wrong outputs in cycle %0d, state %0d", cycles, state);',
        "            end",
        "            clk = 1; #1 clk = 0; valid = 0; cycles = cycles + 1;",
        "            if (done !== last) errors = errors + 1;",
        "            if (last) restart;",
        "        end",
        "    endtask",
        "",
        "    initial begin",
        "        restart;",
        *_cycles(machine, ports, width),
        '        if (errors == 0) $display("PASS: %0d cycles", cycles);',
        '        else $display("FAIL: %0d errors", errors);',
        "        $finish;",
        "    end",
        "endmodule",
    ]
    return "\n".join(lines) + "\n"


def _cycles(machine: Machine, ports: Ports, width: int) -> Iterator[str]:
    rng, state = random.Random(machine.program.seed), 0
    for _ in range(_CYCLES):
        setting = machine.settings[state]
        outcomes: list[Outcome] = list(setting.branches)
        outcome = rng.choices(outcomes, [_WEIGHTS[outcome] for outcome in outcomes])[0]
        counts: tuple[int, ...] = ()
        bits: tuple[int, ...] = ()
        if setting.gadget and outcome != "lost":
            patterns = ports.gadgets[setting.gadget].patterns.items()
            counts, (_, bits) = rng.choice([item for item in patterns if item[1][0] == outcome])
        branch = setting.branches[outcome]
        values = {"state": state} | ports.setting(setting) | ports.reaction(branch, bits)
        expected = 0
        for name, port_width in ports.outputs.items():
            expected = expected << port_width | values[name]
        pattern, last = f"{ports.counts}'o{pack(counts, COUNT_BITS):o}", int(branch.state is None)
        yield f"        cycle({pattern}, {width}'h{expected:x}, {last});"
        state = branch.state or 0
