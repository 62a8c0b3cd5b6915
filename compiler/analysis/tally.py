"""The mean of a count over runs, with the runs' luck taken out."""

from math import inf, sqrt


class Tally:
    """A control variate: luck has mean 0, so what it explains of the counts is only noise."""

    def __init__(self) -> None:
        self.runs = 0
        self._mean = self._luck = 0.0
        self._count_squares = self._luck_squares = self._products = 0.0

    def add(self, count: int, luck: float) -> None:
        self.runs += 1
        off, luck_off = count - self._mean, luck - self._luck
        self._mean += off / self.runs
        self._luck += luck_off / self.runs
        self._count_squares += off * (count - self._mean)
        self._luck_squares += luck_off * (luck - self._luck)
        self._products += luck_off * (count - self._mean)

    @property
    def variance(self) -> float:
        """Of one run's count."""
        return self._count_squares / (self.runs - 1) if self.runs > 1 else inf

    def estimate(self, discount_luck: bool) -> tuple[float, float]:
        """The mean and its standard error."""
        if not (discount_luck and self._luck_squares > 0):
            return self._mean, sqrt(self.variance / self.runs)
        slope = self._products / self._luck_squares
        residual = max(0.0, self._count_squares - slope * self._products) / (self.runs - 2)
        leverage = 1 / self.runs + self._luck**2 / self._luck_squares
        return self._mean - slope * self._luck, sqrt(residual * leverage)
