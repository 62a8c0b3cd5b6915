"""Pieces on demand: two of one size make one of twice that, and what failures leave is kept."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from fusec.ir.policy import Fuse
from fusec.microcode.assembler import Assembler, at_least, at_most, equal, path
from fusec.microcode.form import Emit, Instruction, Move, Put, Take, Test
from fusec.microcode.tables import puts
from fusec.strategies.wires import fusing
from fusec.strategies.wires.urgency import Urgency


class Stock:
    """Write the rules that `order` pieces first, and then call `supply`."""

    def __init__(self, code: Assembler, largest: int) -> None:
        self._code, self.largest = code, largest
        self.shelves = {size: code.register(f"pieces of {size}") for size in range(2, largest + 1)}
        self._orders: dict[int, list[Sequence[Test]]] = defaultdict(list)

    def order(self, size: int, guard: Sequence[Test]) -> None:
        self._orders[size].append(guard)

    def take(self, size: int) -> Instruction:
        if size == 1:
            return Emit(path(3))
        return Take(self.shelves[size], size + 2)

    def put(self, first: int, photons: int) -> Instruction:
        """What is no better than a resource state is discarded."""
        return Put(self.shelves.get(photons - 2, self._code.trash), first, photons)

    def clear(self) -> list[Instruction]:
        return [Move(shelf, self._code.trash) for shelf in self.shelves.values()]

    def supply(self, ahead: int, left: int) -> None:
        """While any work is `left`, idle gadgets keep `ahead` of the largest pieces ready."""
        code, largest = self._code, self.largest
        if ahead and largest > 1:
            low = at_most(self.shelves[largest], ahead * (largest + 2) - 1)
            self.order(largest, [at_least(left, 1), low])
        for size in range(largest // 2, 0, -1):
            orders = (self._orders[asked] for asked in range(2 * size, largest + 1))
            self._join(size, [at_least(code.signal(f"{2 * size} is needed", chain(*orders)), 1)])
        held = code.signal("in stock", [[at_least(each, 1)] for each in self.shelves.values()])
        guard = [equal(left, 0), at_least(held, 1)]
        code.rule("clear the stock", guard, self.clear(), priority=(Urgency.LOAD,))

    def _join(self, size: int, needed: Sequence[Test]) -> None:
        tip, end, trash = size + 1, size + 2, self._code.trash
        last = 2 * size + 3
        prepare = [self.take(size), self.take(size), *fusing.turns(tip, end)]
        first, second = fusing.Around([tip - 1]), fusing.Around([end + 1])
        success = fusing.joined(tip, end, first, second)
        success += puts(self.shelves[2 * size], [*range(tip), *range(end + 1, last + 1)])
        failure = [*fusing.failed(tip, first), *fusing.failed(end, second)]
        failure += [self.put(0, tip), self.put(end + 1, tip)]
        lost = [Put(trash, 0, tip), Put(trash, end + 1, tip)]
        outcomes, at = (success, failure, lost), (Urgency.STOCK, -size)
        self._code.rule(
            f"join two of {size}", needed, prepare, [Fuse("type2", tip, end)], *outcomes, at
        )
