"""How one more unit of load at each bus is served from the reference: the losses on its way, and the limits that it meets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from workings.maths.expr import Expr, Number, Symbol, figure, lift, total
from workings.maths.units import RATIO
from workings.studies.market.view import View
from workings.system.network import Branch, Network

# For a piece of network: the congestion that lies between its entry and one of its buses.
Within = Callable[[Network, str, str], Expr]


class Leg(NamedTuple):
    """A piece of network, and the line by which it is entered on the way from the reference."""

    piece: Network
    entry: str
    line: Branch | None = None
    source: str = ""  # the line's other end


@dataclass(frozen=True)
class Paths:
    """An island, cut at its lossy lines and at the full lines whose flow can be set alone."""

    view: View
    island: Network
    slack: str

    @cached_property
    def cut(self) -> list[Branch]:
        island, full = self.island, {line.name for line in self.view.full_lines}
        steerable = full & island.radial if island.obeys_kirchhoff else full
        return [line for line in island.branches if line.loss_factor or line.name in steerable]

    @cached_property
    def legs(self) -> list[Leg]:
        """Outwards from the reference. Where there is a choice of route, lines with room to spare are taken."""
        pieces = self.island.without(self.cut).islands if self.cut else [self.island]
        number = {bus: n for n, piece in enumerate(pieces) for bus in piece.buses}
        joined, tree = nx.utils.UnionFind(), nx.empty_graph(len(pieces))
        for line in sorted(self.cut, key=lambda line: line in self.view.full_lines):
            ends = number[line.start], number[line.end]
            if joined[ends[0]] != joined[ends[1]]:
                joined.union(*ends)
                tree.add_edge(*ends, line=line)
        legs = [Leg(pieces[number[self.slack]], self.slack)]
        for near, far in nx.bfs_edges(tree, number[self.slack]):
            line = tree[near][far]["line"]
            entry, source = (line.end, line.start) if number[line.end] == far else (line.start, line.end)
            legs.append(Leg(pieces[far], entry, line, source))
        return legs

    def _per_unit_of_flow(self, leg: Leg) -> tuple[Expr, Expr]:
        """What leaves the source, and what reaches the entry, when the line carries one more unit towards the entry."""
        assert leg.line is not None
        line, flow = leg.line, self.view.flow(leg.line)
        size = flow if flow.value >= 0 else figure(-flow, flow.unit)
        slope = 2 * Number(line.loss_factor) * size if flow.value else lift(0)
        is_onward = (flow.value >= 0) == (leg.entry == line.end)
        if line.loss_bus(flow.value >= 0) == leg.source:
            return (1 + slope if is_onward else 1 - slope), lift(1)
        return lift(1), (1 - slope if is_onward else 1 + slope)

    @cached_property
    def needs(self) -> dict[str, Symbol]:
        """What the reference must supply for one more unit of load, for each bus that lies beyond a loss.

        The buses of a piece share one symbol. Raises ZeroDivisionError if a line loses all of any further flow.
        """
        found: dict[str, Symbol] = {}
        for leg in self.legs[1:]:
            sent, received = self._per_unit_of_flow(leg)
            need = found.get(leg.source)
            if (sent, received) != (lift(1), lift(1)):
                need = self.view.symbol("m", leg.entry, unit=RATIO).equal_to((need or 1) * sent / received)
            found |= dict.fromkeys(leg.piece.buses, need) if need else {}
        return found

    def congestion(self, within: Within, named: Callable[[str], Expr]) -> Iterator[tuple[str, Expr]]:
        """Each bus's congestion component, outwards. `named` gives what stands for one in the formulas of those beyond it."""
        found: dict[str, Expr] = {}
        for leg in self.legs:
            at_entry = self._across(leg, found[leg.source]) if leg.line else lift(0)
            found[leg.entry] = named(leg.entry)
            yield leg.entry, at_entry
            for bus in leg.piece.buses:
                if bus != leg.entry:
                    tree = found[leg.entry] + within(leg.piece, leg.entry, bus)
                    found[bus] = named(bus)
                    yield bus, tree

    def _across(self, leg: Leg, at_source: Expr) -> Expr:
        assert leg.line is not None
        sent, received = self._per_unit_of_flow(leg)
        price, way = self.view.shadow_price(leg.line), self.view.direction(leg.line) * leg.line.leaving([leg.source])
        top = total([at_source * sent, way * price if price.value else 0])
        return top if top == lift(0) else top / received


def paths_of(view: View, slacks: Sequence[str]) -> list[Paths]:
    """`slacks` has the reference of each island, in their order."""
    return [Paths(view, island, slack) for island, slack in zip(view.period.network.islands, slacks, strict=True)]
