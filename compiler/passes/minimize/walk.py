"""A graph under local complementation, with the steps taken and the work spent so far.

A graph of the orbit is fixed by saying, for each qubit, which of its three Paulis plays the part
of Z (Bouchet's Eulerian vectors). Complementing at v swaps Z and Y on v, and X and Y on its
neighbours. So any graph of the orbit can be named by a Pauli string and reached in few steps.
"""

from collections.abc import Sequence

from fusec.graphs.bitgraph import bits, edge_count

# An operation on rows of this many bits takes about twice as long as one on short rows.
_LONG_ROW = 1000


class Walk:
    def __init__(self, graph: Sequence[int]) -> None:
        self.rows = list(graph)
        self.edges = edge_count(graph)
        self.steps: list[int] = []
        self.operations = 0
        """The rows read or written. Budgets count these, as a clock would vary between runs."""

    def afford(self, work: int) -> int:
        """The value of `operations` once the time of `work` operations on short rows is spent."""
        return self.operations + work * _LONG_ROW // (_LONG_ROW + len(self.rows))

    def complement(self, v: int) -> None:
        rows = self.rows
        around = rest = rows[v]
        degree = around.bit_count()
        ends = 0
        while rest:
            w = rest.bit_length() - 1
            bit = 1 << w
            rest ^= bit
            ends += (rows[w] & around).bit_count()
            rows[w] ^= around ^ bit
        self.edges += degree * (degree - 1) // 2 - ends
        self.steps.append(v)
        self.operations += 2 * degree

    def follow(self, steps: Sequence[int]) -> None:
        for v in steps:
            self.complement(v)

    def gain(self, v: int) -> int:
        """How many edges a complementation at `v` would save."""
        around = self.rows[v]
        degree = around.bit_count()
        return self._joins(around, around) - degree * (degree - 1) // 2

    def pivot_gain(self, v: int, w: int) -> int:
        """The same for the steps v, w, v on an edge, which toggle between three classes."""
        both = self.rows[v] & self.rows[w]
        classes = both, self.rows[v] ^ both ^ 1 << w, self.rows[w] ^ both ^ 1 << v
        a, b, c = sorted(classes, key=int.bit_count)
        pairs = a.bit_count() * (b | c).bit_count() + b.bit_count() * c.bit_count()
        self.operations += 6
        return 2 * (self._joins(a, b | c) + self._joins(b, c)) - pairs

    def reach(self, vertices: int) -> int:
        """The vertices with their neighbours."""
        self.operations += vertices.bit_count()
        for v in bits(vertices):
            vertices |= self.rows[v]
        return vertices

    def steer(self, x: int, z: int) -> None:
        """Go to the graph in which the Pauli string X^x Z^z is all Z, or as near as one can.

        This takes at most three steps for every two qubits of `x`.
        """
        stuck = 0
        while x & ~stuck or x & z:
            if x & z:
                v = (x & z).bit_length() - 1
                x ^= 1 << v
            else:  # only X is left: a step at one of two neighbours turns the other into Y
                v = (x & ~stuck).bit_length() - 1
                if not self.rows[v] & x:
                    stuck |= 1 << v
                    continue
            z ^= x & self.rows[v]
            self.complement(v)

    def _joins(self, sources: int, targets: int) -> int:
        rows = self.rows
        self.operations += 1 + sources.bit_count()
        count = 0
        while sources:
            w = sources.bit_length() - 1
            sources ^= 1 << w
            count += (rows[w] & targets).bit_count()
        return count


def shorten(graph: Sequence[int], steps: Sequence[int]) -> list[int]:
    """Steps that lead to the same graph: at most three for every two vertices."""
    if len(set(steps)) == len(steps):
        return list(steps)
    walk = Walk(graph)
    x, z = 0, (1 << len(graph)) - 1  # what has become of the first graph's Z operators
    for v in steps:
        x ^= z & 1 << v
        z ^= x & walk.rows[v]
        walk.complement(v)
    return steps_to(walk.rows, x, z)


def steps_to(graph: Sequence[int], x: int, z: int) -> list[int]:
    """The steps that end in `graph`, from the one whose Z operators have become X^x Z^z."""
    walk = Walk(graph)
    walk.steer(x, z)
    return walk.steps[::-1]
