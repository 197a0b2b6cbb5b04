"""The things in a solution that have states, and the states that they can be in."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from workings.derivation.text import period_words


class Standing(StrEnum):
    """Each value is the words that follow the thing's name."""

    BINDS = "binds"
    SLACK = "does not bind"
    OVERLOADED = "is overloaded by the schedule"
    NOT_OVERLOADED = "is within its limit"
    TURNED_UP = "is turned up"
    TURNED_DOWN = "is turned down"
    AS_SCHEDULED = "is left as scheduled"
    MARGINAL = "is marginal"
    AT_MAXIMUM = "is at its maximum"
    AT_CAPACITY = "is at its capacity"
    AT_MINIMUM = "is at its minimum"
    AT_ZERO = "is at zero"
    BETWEEN_LIMITS = "is between its limits"
    OUT_OF_MARKET = "is out of the market"
    ENDS_FULL = "ends full"
    ENDS_EMPTY = "ends empty"
    ON = "is on"
    OFF = "is off"
    DISPLACES_OUTPUT = "displaces output"
    DISPLACES_NOTHING = "displaces no output"
    PAYS = "is worth building"
    BREAKS_EVEN = "just breaks even"
    DOES_NOT_PAY = "is not worth building"
    AT_RISK = "is at risk"
    ALWAYS_MET = "is always met"
    BUILT = "is built"
    BUILT_TO_MAX = "is built to its max"
    NOT_BUILT = "is not built"
    BUILDS_IN_FULL = "builds in full"
    BUILDS_LESS = "builds a smaller line"
    BUILDS_NOTHING = "builds nothing"

    @property
    def complement(self) -> str:
        """What follows `is`, or nothing if it has another verb."""
        verb, _, rest = self.partition(" ")
        return rest if verb == "is" else ""

    @staticmethod
    def of_limit(binds: object) -> "Standing":
        return Standing.BINDS if binds else Standing.SLACK


class LimitKind(Enum):
    """What can hold a thing back."""

    LINE = auto()
    OUTAGE = auto()
    OUTPUT = auto()
    RAMP = auto()
    RESERVE = auto()
    LEVEL = auto()
    EMISSIONS = auto()
    PRICE_CAP = auto()
    PRICE_FLOOR = auto()


class Thing(NamedTuple):
    noun: str
    limit: LimitKind | None = None
    name: str = ""  # of its element
    period: str = ""

    @property
    def opens_with_name(self) -> bool:
        """If so it keeps its spelling at the start of a sentence."""
        return bool(self.name) and f"{self.noun} ".startswith(f"{self.name} ")

    def __str__(self) -> str:
        return f"{self.noun} in {period_words(self.period)}" if self.period else self.noun
