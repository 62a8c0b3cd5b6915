"""What it costs to lengthen a wire, and how likely a run of failures is to eat it.

A *piece* of size k is a linear cluster of k + 2 photons. Fused to the tip of a wire it adds k
photons, or else each loses one.
"""

from math import inf
from typing import NamedTuple

from fusec.strategies.wires.steps import Bridge, Station, Step

_SIZES = (1, 2, 4, 8, 16)
_TIE = 1.02
"""Less is left in stock of smaller pieces, which makes up for so much in the price of a photon."""
_PERILOUS, _SAFER = 0.7, 1.4
"""A wire that barely grows needs a deep reserve, and then larger pieces are worth so much more."""


class Growth(NamedTuple):
    p: float
    piece: int
    """The size that is made for long wires. They also take what is left of one, down to half."""
    photon: float
    """The fusions for one more on a long wire."""
    peril: float
    """A wire of n photons is eaten, although it grows, with this chance to the power n."""
    wastes: tuple[float, ...]
    """The fusions that one try wastes with a piece of size 1, 2, 4 and so on."""
    reaches: tuple[float, ...]
    """The mean size of each when it is tried, after what failures have taken."""

    @classmethod
    def at(cls, p: float, largest: int = _SIZES[-1]) -> "Growth":
        prices = {size: _price(p, size) for size in _SIZES if size <= largest}
        piece = min(size for size in prices if prices[size] <= _TIE * min(prices.values()))
        if _peril(p, piece) > _PERILOUS and prices.get(2 * piece, inf) < _SAFER * prices[piece]:
            piece *= 2
        photon = prices[piece]
        sizes = _SIZES[: _SIZES.index(piece) + 1]
        wastes = tuple(max(0.0, _waste(p, size, photon)) for size in sizes)
        reaches = tuple(_reach(p, size) for size in sizes)
        return cls(p, piece, photon, _peril(p, piece), wastes, reaches)

    def pieces(self, length: int, slack: int) -> tuple[int, ...]:
        """The largest that take a wire no more than `slack` past this length, from 1 on."""
        rooms = range(length + slack - 1, slack, -1)
        return tuple(min(self.piece, 1 << room.bit_length() - 1) for room in rooms)

    @property
    def odds(self) -> float:
        """The failures before a success."""
        return (1 - self.p) / self.p

    def odds_at(self, station: Station, step: Step) -> float:
        """A bridge that folds has to be fused on anew."""
        if isinstance(step, Bridge) and step.branch.station is station:
            return self.odds * (1 + self.odds * self.peril ** (len(step.end.last.beads) - 1))
        return self.odds

    @property
    def cycle(self) -> float:
        """The fusions for a chord: each try takes a photon from both wires."""
        return (1 + 2 * self.photon) / self.p


def _peril(p: float, size: int) -> float:
    peril = 0.0
    for _ in range(100):
        peril = 1 - p + p * peril ** (1 + 0.9 * size)
    return max(peril, 1e-9)


def _price(p: float, size: int) -> float:
    """Of a photon, at which a piece is worth what it costs."""
    photons, fusions, _ = _use(p, size)
    return round(fusions / photons, 9) if photons > 0 else inf


def _waste(p: float, size: int, photon: float) -> float:
    photons, fusions, tries = _use(p, size)
    return (fusions - photon * photons) / tries


def _reach(p: float, size: int) -> float:
    photons, _, tries = _use(p, size)
    return round((photons / tries + 1 - p) / p, 9)


def _use(p: float, size: int) -> tuple[float, float, float]:
    """The photons that a piece adds, its fusions and its tries. At half its size it goes back."""
    made = half = 0.0
    for _ in range(size.bit_length() - 1):
        made, half = (1 + 2 * made) / p, made
    photons, tries, kept = 0.0, 0.0, 1.0
    for left in range(size // 2 + 1, size + 1):
        photons, tries, kept = (
            p * left + (1 - p) * (photons - 1),
            1 + (1 - p) * tries,
            kept * (1 - p),
        )
    return photons, made + tries - kept * half, tries
