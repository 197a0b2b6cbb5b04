"""Plans the relief of one overloaded line: make the cheapest move until a limit stops it, and then the next cheapest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from workings.derivation.text import Text, say
from workings.maths.tolerance import is_close
from workings.studies.market.view import View, subject
from workings.system.blocks import Block

_MOST_SHIFTS = 3

Quantities = Mapping[Block, Fraction]


class Move(NamedTuple):
    """Less injection from one block, and as much more from another. A load injects less by taking more."""

    down: Block
    up: Block
    relief: Fraction  # of the line, for each unit moved
    cost: Fraction  # for each unit of relief


@dataclass(frozen=True)
class Shift:
    """The first of `moves`, which are in order of cost, made from the dispatch `start` until it must stop."""

    start: Quantities
    moves: Sequence[Move]
    stopped: Block | None  # what reaches a limit before the overload has gone


def end_of_range(block: Block, way: int) -> Fraction | None:
    """The limit that a block meets as its injection rises, or with a `way` of -1 as it falls."""
    return block.high if way * block.sign > 0 else block.low


def plan_relief(
    view: View, trial: View, blocks: Sequence[Block], loading: Mapping[str, Fraction], excess: Fraction
) -> list[Shift] | None:
    """The shifts from `trial` that remove the excess, or None unless a few of them lead to the dispatch in `view`.

    `loading` has each bus's transfer factor in the direction of the overload.
    """
    now = {block: Fraction(trial.quantity(block).value) for block in blocks}
    goal = {block: Fraction(view.quantity(block).value) for block in blocks}
    shifts = list[Shift]()
    while excess > 0:
        moves = _moves(now, goal, loading)
        if not moves or len(shifts) == _MOST_SHIFTS:
            return None
        best = moves[0]
        if _has_overshot(now, loading, best.cost):
            return None
        amount, stopped = excess / best.relief, None
        for block, way in ((best.down, -1), (best.up, 1)):
            end = end_of_range(block, way)
            if end is not None and abs(end - now[block]) < amount:
                amount, stopped = abs(end - now[block]), block
        shifts.append(Shift(dict(now), moves, stopped))
        now[best.down] -= best.down.sign * amount
        now[best.up] += best.up.sign * amount
        excess -= best.relief * amount
    return shifts if shifts and all(is_close(now[block], goal[block]) for block in blocks) else None


def _pairs(now: Quantities) -> Iterator[tuple[Block, Block]]:
    """Each block that can inject less, with each that can inject more."""
    can_fall, can_rise = ([block for block in now if now[block] != end_of_range(block, way)] for way in (-1, 1))
    return product(can_fall, can_rise)


def _cost(now: Quantities, down: Block, up: Block) -> Fraction:
    return up.marginal(now[up]) - down.marginal(now[down])


def _has_overshot(now: Quantities, loading: Mapping[str, Fraction], cost: Fraction) -> bool:
    """Whether an earlier move ran up a slope past the point where it was cheapest, so that some of it should be undone."""
    return any(_cost(now, down, up) < cost * (loading[down.bus] - loading[up.bus]) for down, up in _pairs(now))


def _moves(now: Quantities, goal: Quantities, loading: Mapping[str, Fraction]) -> list[Move]:
    """The cheapest move between each two buses that relieves the line, cheapest first. Ties go the way of the goal."""

    def strays(move: Move) -> int:
        return sum(way * b.sign * (goal[b] - now[b]) <= 0 for b, way in ((move.down, -1), (move.up, 1)))

    moves = []
    for down, up in _pairs(now):
        if (relief := loading[down.bus] - loading[up.bus]) > 0:
            moves.append(Move(down, up, relief, _cost(now, down, up) / relief))
    best: dict[tuple[str, str], Move] = {}
    for move in sorted(moves, key=lambda move: (move.cost, strays(move))):
        best.setdefault((move.down.bus, move.up.bus), move)
    return list(best.values())


def turned(block: Block, way: int) -> Text:
    """Such as `A down`, for a block whose injection falls. A load lowers its injection by going up."""
    return say("{unit} up" if way * block.sign > 0 else "{unit} down", unit=subject(block))
