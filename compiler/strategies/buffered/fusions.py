"""The fusions of two legs, by what a success makes and by the basis in which a failure measures.

A spider of k legs holds its vertex as |0…0> + |1…1>. Its Z and S act on any one leg, and its X on
all. Measuring a leg in X or Y removes just that leg; measuring it in Z removes the spider.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from fusec.graphs.clifford import merge
from fusec.ir.policy import Fuse, Measure
from fusec.microcode.assembler import Assembler
from fusec.microcode.form import Gate, Instruction, Put, Take, Test

Priority = tuple[float, ...]
X, Y = 0, 1
"""The bits of a fusion, by the positions of its photons."""


class Fusion(NamedTuple):
    makes: Literal["edge", "merge", "graft", "bridge"]
    """A merge makes one spider of two, and a graft does so by way of a pendant. A bridge is a new
    vertex that is joined to both."""
    fails_in: Literal["X", "Y", "Z"]
    """On the first leg."""
    size: int = 0
    """Of the GHZ state that a merge or a graft takes."""
    held: bool = False
    """Whether it takes the last leg of a spider, which only its pendant then holds."""

    def __str__(self) -> str:
        kind = f"{'held ' * self.held}{self.makes}{f' {self.size}' * bool(self.size)}"
        return f"{kind} failing in {self.fails_in}"


EDGE, EDGE_IN_Z, BRIDGE = Fusion("edge", "Y"), Fusion("edge", "Z"), Fusion("bridge", "X")

# These turn the basis in which each leg is to fail into Z, as Type-I has it.
_TURNS = {
    ("merge", "X"): ("H", "H"),
    ("merge", "Y"): ("C_NXYZ", "C_NXYZ"),
    ("merge", "Z"): ("I", "I"),
    ("edge", "Y"): ("H_YZ", "C_NXYZ"),
    ("graft", "Y"): ("H_YZ", "C_NXYZ"),
    ("edge", "Z"): ("I", "H"),
    ("bridge", "X"): ("H", "H"),
}


class Attempt(NamedTuple):
    """A rule that fuses the first photon of its hand with the last one that it still holds."""

    name: str
    guard: Sequence[Test]
    prepare: Sequence[Instruction]
    second: int
    """That position, whose bit is y. The bit x is that of position 0."""
    z_on_second: Callable[[int], Instruction]
    """Z on the second spider, if the given bit is 1."""
    success: Sequence[Instruction]
    """Once Z has undone the byproduct on the second spider's phase."""
    failure: Sequence[Instruction]
    lost: Sequence[Instruction]


class Fuser:
    """Writes the rules of an attempt with the gates that the hardware has."""

    def __init__(self, code: Assembler, hardware_fusion: str) -> None:
        self._code, self._fusion = code, hardware_fusion
        self.has_type1 = hardware_fusion != "type2"
        self._waiting: dict[tuple[Instruction, ...], int] = {}

    def keeps_photon(self, fusion: Fusion) -> bool:
        """Whether the first photon survives a success, and is of use."""
        return self.has_type1 and (fusion.fails_in == "Z" or fusion == BRIDGE)

    def write(self, fusion: Fusion, attempt: Attempt, priority: Priority) -> None:
        name, guard, prepare, second, z_on_second, success, failure, lost = attempt
        turns = list(zip((0, second), _TURNS[fusion[:2]], strict=True))
        kind = "type1" if self.keeps_photon(fusion) or self._fusion == "type1" else "type2"
        if kind == "type2":
            turns.append((second, "H"))
            success = [z_on_second(0 if fusion.fails_in == "Z" else second), *success]
        elif self.keeps_photon(fusion):
            success = [z_on_second(second if fusion.makes == "merge" else 0), *success]
        else:
            waiting = self._measure_survivor(name, second, tuple(success))
            success = [z_on_second(0), Gate(0, "Z", second), Put(waiting, 0, second)]
        prepare = [*prepare, *(Gate(at, gate) for at, gate in merge(turns))]
        detect = [Fuse(kind, 0, second)]
        self._code.rule(name, guard, prepare, detect, success, failure, lost, priority)

    def _measure_survivor(self, name: str, held: int, success: tuple[Instruction, ...]) -> int:
        """A Type-I fusion and then X on its survivor are a Type-II fusion, with this bit as x."""
        if success not in self._waiting:
            waiting = self._waiting[success] = self._code.register(f"survivor of {name}")
            prepare: list[Instruction] = [Take(waiting, held), Gate(0, "H")]
            self._code.rule(f"finish {name}", [], prepare, [Measure(0)], success, priority=(-1,))
        return self._waiting[success]
