"""The second half of dynamic programming: the transition costs, the recursion's table and the trellis."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from workings.derivation.figures import Arc, Figure, Stop, Trellis
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, listing, plain, say
from workings.maths.expr import Number, Symbol, figure, symbol, total
from workings.optimum.programme import ZERO
from workings.studies.market.steps.commitment.recursion import Node, Way
from workings.studies.market.steps.commitment.search import Search
from workings.studies.market.steps.commitment.states import all_states, state_name, state_symbol, switch_costs
from workings.studies.market.steps.period_tables import Row, in_full
from workings.studies.market.steps.schedules import Off

_MOST_STATES_IN_A_MATRIX = 5
_MOST_WAYS = 36  # beyond this, only the best way into most states is written out
_MOST_NODES = 36  # beyond this, only the cheapest states of each period are
_CHEAPEST_FEW = 3
_WHOLE_ABOVE = 1000  # the trellis drops the pence of larger sums


@dataclass(frozen=True)
class Tables:
    found: Search

    @cached_property
    def path(self) -> list[Node]:
        """The best, with a node for each period."""
        return self.found.recursion.nodes_along(self.found.best.schedule)[1:]

    @cached_property
    def shown(self) -> list[list[Node]]:
        """By period: every node or, of too many, the cheapest few and all that lead to them."""
        layers, order = self.found.layers, all_states(self.found.system)
        is_cut, needed, shown = sum(map(len, layers)) > _MOST_NODES, set[Node](), []
        for layer, best in zip(reversed(layers), reversed(self.path), strict=True):
            by_cost = sorted(layer, key=lambda node: layer[node][0].cost)
            wanted = {*by_cost[: _CHEAPEST_FEW if is_cut else None], best, *needed}
            shown.append(sorted((node for node in by_cost if node in wanted), key=lambda node: order.index(node.off)))
            needed = {layer[node][0].source for node in wanted}
        return shown[::-1]

    @cached_property
    def states(self) -> list[Off]:
        used = {self.found.recursion.start.off, *(node.off for nodes in self.shown for node in nodes)}
        return [off for off in all_states(self.found.system) if off in used]

    @cached_property
    def has_matrix(self) -> bool:
        """Whether one small table can give every transition cost."""
        pairs = [(before, after) for before in self.states for after in self.states]
        by_period = [[switch_costs(period, *pair) for pair in pairs] for period in self.found.system.periods]
        is_small = len(self.states) <= _MOST_STATES_IN_A_MATRIX
        return is_small and any(by_period[0]) and all(costs == by_period[0] for costs in by_period)

    @cached_property
    def least(self) -> list[dict[Node, Symbol]]:
        """By period and node, the least cost of getting there."""
        least: list[dict[Node, Symbol]] = []
        for position, layer in enumerate(self.found.layers):
            before = least[-1] if least else {}
            least.append({node: self._line(position, node, ways[0], before) for node, ways in layer.items()})
        return least

    def _line(self, position: int, node: Node, way: Way, before: dict[Node, Symbol]) -> Symbol:
        system = self.found.system
        state, money = self.found.feasible[position][node.off], system.units.money
        switching = total(Number(cost, money) for cost in switch_costs(state.period, way.source.off, node.off))
        so_far = [figure(before[way.source])] if position else []
        terms = in_full(*so_far, figure(switching, money) if self.has_matrix else switching, state.over_period)
        return state_symbol("K", system, state.period, node.off).given(way.cost).equal_to(terms)

    def name(self, node: Node) -> Text:
        system, until = self.found.system, dict(node.holds)
        holds = [
            say("{unit} {state} to {period}", unit=party(name), state=say("off" if name in node.off else "on"), period=system.periods[until[name]].name)
            for name in system.committed
            if name in until
        ]  # fmt: skip
        name = state_name(system, node.off)
        return say("{name} ({holds})", name=name, holds=listing(holds, last=", ")) if holds else name

    # Transition costs

    def show_transitions(self, sheet: Sheet) -> None:
        system, start = self.found.system, self.found.recursion.start.off
        reason = say("The initial state is {state}.", state=state_name(system, start))
        if start == frozenset(system.committed):
            reason = say("Every unit that may be switched is off at first, which is the state “none”.")
        if not any(switch_costs(period, a, b) for period in system.periods for a in self.states for b in self.states):
            sheet.set_up(
                "commitment/transitions", reason + say("Going from one of these states to another costs nothing.")
            )
            return
        topic = "transition costs", tuple(system.committed), str(list(map(self._costs_from, self.states)))
        if self.has_matrix and (source := sheet.recall(topic)):
            sheet.set_up("commitment/transitions", reason + say("The transition costs are {where}.", where=say("those above" if source.is_above else "those of {source}", source=source)))  # fmt: skip
            return
        if self.has_matrix:
            sheet.remember(topic)
        reason += say("The transition cost from one state to another is that of the starts and stops between them.")
        grids = [self._matrix()] if self.has_matrix else []
        sheet.set_up("commitment/transitions", reason, *grids, aim="Find the cost of each change of state")

    def _costs_from(self, before: Off) -> list[object]:
        return [sorted(before), *(switch_costs(self.found.system.periods[0], before, after) for after in self.states)]

    def _matrix(self) -> Table:
        system, money = self.found.system, self.found.system.units.money

        def cell(before: Off, after: Off) -> Worked | Number:
            costs = [Number(cost, money) for cost in switch_costs(system.periods[0], before, after)]
            return (
                Worked(symbol("S", unit=money).equal_to(total(costs)))
                if len(costs) > 1
                else (*costs, Number(ZERO, money))[0]
            )

        head = ["From", *(say("To {state}", state=state_name(system, off)) for off in self.states)]
        rows = ([state_name(system, before), *(cell(before, after) for after in self.states)] for before in self.states)
        return table(head, rows, caption=headed("Transition cost", money))

    # The recursion

    def _in_full(self) -> Collection[int]:
        """The periods for which every way into each state is written out."""
        counts = [sum(len(self.found.layers[n][node]) for node in nodes) for n, nodes in enumerate(self.shown)]
        if sum(map(len, self.shown)) < sum(map(len, self.found.layers)):
            return ()
        if sum(counts) <= _MOST_WAYS:
            return range(len(counts))
        with_choice = [n for n, count in enumerate(counts) if len(self.shown[n]) < count <= _MOST_WAYS // 2]
        return with_choice[:1]

    def _rows(self, in_full: Collection[int]) -> Iterator[tuple[Row, bool]]:
        """Each with whether it is on the best path. States that carry hours have long names, so they are numbered."""
        places = [(position, node) for position, nodes in enumerate(self.shown) for node in nodes]
        is_numbered = self.found.recursion.carries_hours
        numbers = {place: f"no.\xa0{n}" for n, place in enumerate(places, 1) if is_numbered}
        for position, (layer, nodes) in enumerate(zip(self.found.layers, self.shown, strict=True)):
            period, before = self.found.system.periods[position], self.least[position - 1]
            for node in nodes:
                for rank, way in enumerate(layer[node][: None if position in in_full else 1]):
                    line = self._line(position, node, way, before) if rank else self.least[position][node]
                    where: Row = ["", "", ""] if rank else [period.name, numbers.get((position, node)), self.name(node)]
                    source = numbers.get((position - 1, way.source)) or self.name(way.source)
                    yield [*where, source, Worked(line)], not rank and node == self.path[position]

    def show_recursion(self, sheet: Sheet) -> None:
        system, in_full = self.found.system, self._in_full()
        reason = say("Work forward. For each state, try every state of the period before, and keep the cheapest total as {least:sym}.", least=symbol("K"))  # fmt: skip
        if self.found.recursion.carries_hours:
            reason += say("Drop a state if the same units are on in another that costs no more and is held no longer.")
        if (count := sum(map(len, self.found.layers))) > sum(map(len, self.shown)):
            words = "There are {count} states in all, so the table has the best way into the cheapest few of each period, and into those that lead to them."
            reason += say(words, count=str(count))
        elif len(in_full) == len(system.periods):
            reason += say("The one kept is listed first.") if any(len(w) > 1 for layer in self.found.layers for w in layer.values()) else Text()  # fmt: skip
        elif in_full:
            words = "Every way is written out for {period:period}, with the best first; elsewhere, only the best."
            reason += say(words, period=system.periods[min(in_full)].name)
        else:
            reason += say("The table has only the best way into each.")
        if self.found.recursion.timed_units and not self.found.recursion.carries_hours:
            reason += say("For now, let a unit switch back without waiting for its minimum up or down time.")
        rows = list(self._rows(in_full))
        head = ["Period", "", "State", "From", headed("So far + transition + running", system.units.money)]
        grid = table(head, (row for row, _ in rows), (n for n, (_, is_best) in enumerate(rows) if is_best))
        sheet.decision("commitment/recursion", reason, grid, aim="Find the cheapest way into each state, period by period")  # fmt: skip

    # The trellis

    def trellis(self, description: Text) -> Figure:
        system, row_of = self.found.system, self.states.index
        stops = [Stop(0, row_of(self.found.recursion.start.off), Text(), True)]
        arcs = []
        for position, nodes in enumerate(self.shown):
            least, best = self.least[position], self.path[position]
            ranked = sorted(nodes, key=lambda node: (node == best, -least[node].value))
            for off, node in {node.off: node for node in ranked}.items():
                cost, source = least[node], self.found.layers[position][node][0].source
                amount = round(cost.value) if abs(float(cost.value)) > _WHOLE_ABOVE else cost.value
                label = plain(Number(amount, cost.unit._replace(text=""), cost))
                stops.append(Stop(position + 1, row_of(off), label, node == best))
                arcs.append(Arc(position + 1, row_of(source.off), row_of(off), node == best))
        columns = ("Before", *(period.name for period in system.periods))
        rows = tuple(state_name(system, off) for off in self.states)
        caption = say("The trellis: the least cost ({unit}) of reaching each state, with the way into it. The cheapest path is in bold.", unit=system.units.money.text)  # fmt: skip
        if self.found.recursion.carries_hours:
            caption += say("Of states with the same units on, only the cheapest, or the one on that path, is drawn.")
        return Figure(caption, description, (Trellis("Period", columns, rows, tuple(stops), tuple(arcs)),))
