"""Plans a redispatch as a student would: relieve the worst overload by the cheapest move, then make any move that saves.

It is the simplex method by hand. A move is between two units, or among three so as to keep a full line at its limit.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations
from typing import NamedTuple

from workings.studies.market.steps.relief import end_of_range
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.zonal.stages import Hour
from workings.system.blocks import ZERO, Block
from workings.system.network import Branch

_MOST_TURNS = 4
_ONE = Fraction(1)


class Move(NamedTuple):
    """The change in each block's injection, which adds up to zero. The first changes by 1 or −1."""

    shares: Mapping[Block, Fraction]
    held: Branch | None = None  # the full line whose flow it leaves as it is


@dataclass(frozen=True)
class Position:
    """A dispatch of one island, on the way from the schedule to the final one."""

    factors: Factors
    quantities: Mapping[Block, Fraction]
    flows: Mapping[Branch, Fraction]  # on the lines that have a limit

    def excess(self, line: Branch) -> Fraction:
        return abs(self.flows[line]) - (line.capacity or ZERO)

    def way(self, line: Branch) -> int:
        return -1 if self.flows[line] < 0 else 1

    def effect(self, move: Move, line: Branch) -> Fraction:
        return sum((self.factors.values[line.name][block.bus] * x for block, x in move.shares.items()), ZERO)

    def relief(self, move: Move, line: Branch) -> Fraction:
        return -self.way(line) * self.effect(move, line)

    def cost(self, move: Move) -> Fraction:
        return sum((block.marginal(self.quantities[block]) * x for block, x in move.shares.items()), ZERO)

    def after(self, move: Move, size: Fraction) -> "Position":
        quantities = {b: q + b.sign * move.shares.get(b, ZERO) * size for b, q in self.quantities.items()}
        flows = {line: flow + self.effect(move, line) * size for line, flow in self.flows.items()}
        return Position(self.factors, quantities, flows)

    def reach(self, move: Move) -> Iterator[tuple[Fraction, Block | Branch]]:
        """How far the move can go before each unit, and each line that is not overloaded, meets its limit."""
        for block, share in move.shares.items():
            if (end := end_of_range(block, 1 if share > 0 else -1)) is not None:
                yield abs((end - self.quantities[block]) / share), block
        for line, flow in self.flows.items():
            if self.excess(line) <= 0 and (effect := self.effect(move, line)):
                yield ((line.capacity or ZERO) - (flow if effect > 0 else -flow)) / abs(effect), line

    def is_open(self, move: Move) -> bool:
        return all(room > 0 for room, _ in self.reach(move))


@dataclass(frozen=True)
class Turn:
    """The first of `moves`, which are in order of merit, made from `start`."""

    start: Position
    moves: Sequence[Move]
    target: Branch | None  # the overloaded line; None if the move is only to save money
    size: Fraction
    stop: Block | Branch | None  # what meets a limit first; None if the overload or the saving runs out

    @property
    def move(self) -> Move:
        return self.moves[0]


def curvature(move: Move) -> Fraction:
    """How fast a move's cost rises as it is made."""
    return sum((abs(block.slope) * share**2 for block, share in move.shares.items()), ZERO)


def plan_turns(hour: Hour, factors: Factors) -> list[Turn] | None:
    """The turns that lead from the schedule to the final dispatch of an island, or None unless a few do."""
    network = factors.network
    blocks = [block for block in hour.period.blocks_at(network.buses) if not block.is_pinned]
    goal = {block: Fraction(hour.final.quantity(block).value) for block in blocks}
    now = Position(
        factors,
        {block: Fraction(hour.schedule.quantity(block).value) for block in blocks},
        {line: Fraction(hour.schedule.flow(line).value) for line in network.branches if line.capacity is not None},
    )
    turns = list[Turn]()
    while now.quantities != goal:
        turn = _next_turn(now, goal, turns) if len(turns) < _MOST_TURNS else None
        if turn is None:
            return None
        turns.append(turn)
        now = now.after(turn.move, turn.size)
    return turns


def _next_turn(now: Position, goal: Mapping[Block, Fraction], before: Sequence[Turn]) -> Turn | None:
    target = max((line for line in now.flows if now.excess(line) > 0), key=now.excess, default=None)

    def helps(move: Move) -> bool:
        return (now.relief(move, target) > 0 if target else now.cost(move) < 0) and now.is_open(move)

    def merit(move: Move) -> tuple[Fraction, int, Fraction]:
        """Ties go the way of the goal, and then to the move that relieves most."""
        relief = now.relief(move, target) if target else _ONE
        strays = sum(x * b.sign * (goal[b] - now.quantities[b]) <= 0 for b, x in move.shares.items())
        return now.cost(move) / relief, strays, -relief

    offers, used = _best_offers(now, goal), {block for turn in before for block in turn.move.shares}
    moves = list(filter(helps, _pairs(offers))) or list(filter(helps, _triples(now, offers, used)))
    if not moves:
        return None
    moves.sort(key=merit)
    best = moves[0]
    ends: list[tuple[Fraction, Block | Branch | None]] = []
    if target:
        ends.append((now.excess(target) / now.relief(best, target), None))
    elif curvature(best):
        ends.append((-now.cost(best) / curvature(best), None))
    size, stop = min([*ends, *now.reach(best)], key=lambda end: end[0])
    return Turn(now, moves, target, size, stop)


Offers = Mapping[tuple[str, int], Block]


def _best_offers(now: Position, goal: Mapping[Block, Fraction]) -> Offers:
    """By bus and way: the cheapest block that can inject more, and the dearest that can inject less."""
    offers: dict[tuple[str, int], Block] = {}
    for way in (-1, 1):
        ranks = {
            block: (way * block.marginal(quantity), way * block.sign * (goal[block] - quantity) <= 0)
            for block, quantity in now.quantities.items()
            if quantity != end_of_range(block, way)
        }
        for block in sorted(ranks, key=ranks.__getitem__):
            offers.setdefault((block.bus, way), block)
    return offers


def _pairs(offers: Offers) -> Iterator[Move]:
    for down, up in permutations(offers, 2):
        if (down[1], up[1]) == (-1, 1) and offers[down] != offers[up]:
            yield Move({offers[down]: -_ONE, offers[up]: _ONE})


def _triples(now: Position, offers: Offers, used: set[Block]) -> Iterator[Move]:
    buses = dict.fromkeys(bus for bus, _ in offers)
    for line in (line for line in now.flows if not now.excess(line)):
        factor = now.factors.values[line.name]
        for a, b, c in combinations(buses, 3):
            # The one direction that changes neither the balance nor the line's flow.
            direction = {a: factor[b] - factor[c], b: factor[c] - factor[a], c: factor[a] - factor[b]}
            for sign in (1, -1):
                keys = {(bus, 1 if sign * x > 0 else -1): sign * x for bus, x in direction.items()}
                if all(keys.values()) and all(key in offers for key in keys):
                    yield _led_by_newcomer({offers[key]: x for key, x in keys.items()}, used, line)


def _led_by_newcomer(shares: Mapping[Block, Fraction], used: set[Block], held: Branch) -> Move:
    lead = min(shares, key=lambda block: (block in used, abs(shares[block])))
    ordered = [lead, *sorted((block for block in shares if block != lead), key=lambda block: block.name)]
    return Move({block: shares[block] / abs(shares[lead]) for block in ordered}, held)
