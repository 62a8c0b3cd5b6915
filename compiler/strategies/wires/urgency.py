"""The order of the rules."""

from enum import IntEnum


class Urgency(IntEnum):
    RESTART = 0
    UNDO = 1
    TURN = 2
    LOAD = 3
    STEP = 4
    GROW = 5
    STOCK = 6
    STUCK = 7
