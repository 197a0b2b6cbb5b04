"""Figures as data. A renderer decides where things go; these say only what is shown."""

from dataclasses import dataclass
from typing import Literal

from workings.derivation.text import Text

Point = tuple[float, float]


@dataclass(frozen=True)
class Series:
    label: Text
    points: tuple[Point, ...]
    dotted: bool = False  # marks each point
    look: int | None = None  # which colour and pattern; set for a whole question, so that a label keeps its own


@dataclass(frozen=True)
class Area:
    label: Text
    outline: tuple[Point, ...]
    look: int | None = None  # as for a series


@dataclass(frozen=True)
class Mark:
    """A `point` has a dot and guides to both axes, a `rule` is a vertical line, and a `tag` is dropped if crowded."""

    at: Point
    label: Text
    kind: Literal["point", "rule", "tag"] = "point"


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    areas: tuple[Area, ...] = ()
    marks: tuple[Mark, ...] = ()
    title: str = ""
    is_wide: bool = False  # takes the full width of the page
    x_ticks: tuple[tuple[float, str], ...] = ()
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None

    @property
    def legend(self) -> list[Text]:
        return [series.label for series in self.series] + [area.label for area in self.areas]


@dataclass(frozen=True)
class Attachment:
    kind: Literal["generator", "load", "market", "store"]
    label: Text


@dataclass(frozen=True)
class Busbar:
    name: str
    note: Text
    attachments: tuple[Attachment, ...]


@dataclass(frozen=True)
class Link:
    start: str
    end: str
    label: Text
    direction: int = 0  # 1 draws an arrow from start to end, -1 the other way
    is_full: bool = False


@dataclass(frozen=True)
class Region:
    """Buses that are drawn inside one boundary."""

    label: Text
    buses: tuple[str, ...]


@dataclass(frozen=True)
class Diagram:
    """A one-line diagram."""

    buses: tuple[Busbar, ...]
    links: tuple[Link, ...]
    regions: tuple[Region, ...] = ()  # if there are any, each bus is in one


@dataclass(frozen=True)
class Transfer:
    source: str
    target: str
    label: Text
    is_power: bool


@dataclass(frozen=True)
class Transfers:
    """A column for each party, and an arrow for each thing that passes between two."""

    parties: tuple[str, ...]
    rows: tuple[Transfer, ...]


@dataclass(frozen=True)
class Stop:
    """A state that is reached at some stage of a trellis."""

    stage: int
    state: int
    label: Text
    is_best: bool


@dataclass(frozen=True)
class Arc:
    """Into a state at this stage, from one at the stage before."""

    stage: int
    source: int
    target: int
    is_best: bool


@dataclass(frozen=True)
class Trellis:
    """A column for each stage, from the initial one, and a row for each state, from the bottom up."""

    across: str  # what the stages are
    columns: tuple[str, ...]
    rows: tuple[Text, ...]
    stops: tuple[Stop, ...]
    arcs: tuple[Arc, ...]


@dataclass(frozen=True)
class Branch:
    name: str
    probability: Text
    lines: tuple[Text, ...]  # what happens at its end


@dataclass(frozen=True)
class Tree:
    """One decision, and the scenarios that may follow it."""

    stages: tuple[str, str]
    root: tuple[Text, ...]  # the lines that say what is decided
    branches: tuple[Branch, ...]


@dataclass(frozen=True)
class Figure:
    caption: Text
    description: Text  # the text alternative
    panels: tuple[Chart | Diagram | Transfers | Trellis | Tree, ...]
