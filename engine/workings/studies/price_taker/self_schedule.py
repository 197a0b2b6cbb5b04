"""When to be on: the profit of each period if on, and then runs of periods against the costs of starting and stopping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress, groupby

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.derivation.worked_tables import cell_of
from workings.maths.expr import Expr, Number, Symbol, balance, figure, size_of, symbol, total
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.marginal_rule import show_responses
from workings.studies.price_taker.response import Response, best_response
from workings.studies.price_taker.results import PROFIT_IF_ON
from workings.studies.price_taker.schedules import Planner, Schedule, Stage
from workings.studies.price_taker.solving import price_of

_MOST_BY_RUNS = 6
_MOST_ADJUSTED = 3
_IF_ON = "on"  # the superscript of what would be so if the unit were on

_BEST = Claim(
    "taker.best-schedule",
    "{aside}the best schedule{allowed} is to be {when}.",
    when="leaving ramps aside, no schedule that keeps the minimum times earns more",
)
_TIED = Claim(
    "taker.tied-schedule",
    "Another earns just as much.",
    when="leaving ramps aside, two allowed schedules earn the most",
)
_BREAKS = Claim("taker.breaks-time", "no: minimum {which} time", when="the schedule leaves that state too soon")
_RIDES_THROUGH = Claim(
    "taker.stays-on",
    "It should stay on through {periods}: the loss of {loss} there is less than the {cost} that it would cost to stop and start again.",
    when="it is on then and on either side, and those are the loss and the cost",
)
_KEPT_ON = Claim(
    "taker.kept-on",
    "It loses {loss} in {periods}, but its minimum times do not let it stop just for that.",
    when="it is on then and on either side, and the same schedule with a stop for those periods is not allowed",
)
_PAUSES = Claim(
    "taker.stops",
    "It should stop for {periods}: staying on would lose {loss}, which is more than the {cost} that it costs to stop and start again.",
    when="it is off then and on either side, and those are the loss and the cost",
)


@dataclass(frozen=True)
class SelfSchedule:
    """Of one unit that may be switched on and off."""

    views: Sequence[View]
    name: str

    @cached_property
    def states(self) -> tuple[bool, ...]:
        return tuple(self.name not in view.period.off for view in self.views)

    @cached_property
    def responses(self) -> list[Response]:
        return [best_response(view, self.name) for view in self.views]

    def _money_if_on(self, response: Response) -> tuple[Symbol, Symbol, Symbol]:
        """Its revenue, cost and profit per hour. The cost of capacity is paid whether it is on or not."""
        view, output = response.view, response.quantity.marked(_IF_ON)
        curve = replace(CostCurve.of(view, self.name), capacity_rate=Fraction(0))
        revenue, cost, profit = (
            view.symbol(letter, self.name, unit=view.units.money_rate).marked(_IF_ON) for letter in "RCΩ"
        )
        revenue, cost = revenue.equal_to(price_of(view) * output), cost.equal_to(curve.cost(output))
        return revenue, cost, profit.equal_to(revenue - cost)

    @cached_property
    def _money(self) -> list[tuple[Symbol, Symbol, Symbol]]:
        return [self._money_if_on(response) for response in self.responses]

    @cached_property
    def _profits(self) -> list[Symbol]:
        return [profit.given(profit.value) for *_, profit in self._money]

    @cached_property
    def planner(self) -> Planner:
        rules = (view.period.scenario.generators[self.name].commitment for view in self.views)
        stages = zip((view.period.hours for view in self.views), self._profits, filter(None, rules), strict=True)
        return Planner([Stage(hours, hours * Fraction(profit.value), own) for hours, profit, own in stages])

    @cached_property
    def _allowed(self) -> list[Schedule]:
        return self.planner.allowed(_MOST_ADJUSTED)

    @property
    def is_best_without_ramps(self) -> bool:
        """Whether the solver's schedule is the one that this working reaches."""
        return self.planner.schedule(self.states).profit == self._allowed[0].profit

    @cached_property
    def _runs(self) -> list[list[int]]:
        """Neighbouring periods that all pay, or all do not."""
        return [list(run) for _, run in groupby(range(len(self.views)), lambda n: self._profits[n].value > 0)]

    def _earned(self, run: Sequence[int]) -> Expr:
        return total(self.views[n].period.hours * self._profits[n] for n in run)

    def _periods(self, run: Sequence[int]) -> Text:
        return periods([self.views[n] for n in run], is_abridged=False)

    def profit_entries(self) -> Iterator[Entry]:
        """Each period's profit from the figures of this working, which spares finding its revenue and cost again."""
        for view, is_on, if_on in zip(self.views, self.states, self._profits, strict=True):
            period, units = view.period, view.units
            switching = Number(view.dispatch.system.switching_cost(self.name, period), units.money)
            costs = [switching / period.hours if switching.value else 0, CostCurve.of(view, self.name).capacity_cost]
            profit = view.symbol("Ω", self.name, unit=units.money_rate).equal_to(
                balance([if_on] if is_on else [], costs)
            )
            yield Entry(PROFIT_IF_ON, self.name, period.name, if_on)
            yield Entry("profit", self.name, period.name, profit)

    # The working

    def state_principle(self, sheet: Sheet) -> None:
        if sheet.first_time("self-scheduling"):
            words = "Marginal cost cannot say whether to be on at all. For that, find what the unit would earn if it were on, and set this against the costs of starting and stopping."
            sheet.principle(
                "self-scheduling", words, aim="Set the profit of being on against the costs of starting and stopping"
            )

    def show(self, sheet: Sheet, has_ramps: bool) -> None:
        show_responses(sheet, self.responses, say("First suppose that {who} is on.", who=party(self.name)))
        reason = say(
            "Its profit if it is on, {profit:sym}, is its revenue less its running cost.",
            profit=symbol("Ω").marked(_IF_ON),
        )
        items = self._money[0] if len(self.views) == 1 else [self._profit_table()]
        sheet.set_up("profit-if-on", reason, *items, aim="Find the profit if the unit is on")
        if any(len(run) > 1 or self.views[run[0]].period.hours != 1 for run in self._runs):
            reason = say("Add up each run of periods that pay, and each run of those that do not.")
            sheet.set_up("runs", reason, self._run_table(), aim="Add up the profit of each run of periods")
        self._compare(sheet, has_ramps)

    def _profit_table(self) -> Table:
        rate = self.views[0].units.money_rate
        rows = (
            [view.period.name, cell_of(revenue), cell_of(cost), Worked(profit, is_bare=True)]
            for view, (revenue, cost, profit) in zip(self.views, self._money, strict=True)
        )
        return table(["Period", *(headed(label, rate) for label in ("Revenue", "Running cost", "Profit if on"))], rows)

    def _run_total(self, run: Sequence[int]) -> Symbol:
        tags = dict.fromkeys(self.views[n].period.tag for n in (run[0], run[-1]))
        return symbol("Run", self.name, *tags, unit=self.views[0].units.money).equal_to(self._earned(run))

    def _run_table(self) -> Table:
        rows = ([capitalised(self._periods(run)), Worked(self._run_total(run))] for run in self._runs)
        return table(["Run", headed("Profit if on", self.views[0].units.money)], rows)

    def _net_profit(self, schedule: Schedule) -> Symbol:
        money, earned = self.views[0].units.money, list[Expr]()
        for run in self._runs:
            on = [n for n in run if schedule.states[n]]
            earned.append(figure(self._run_total(run)) if on == run else self._earned(on))
        costs = (Number(cost, money) for cost in self.planner.switches(schedule.states))
        return symbol("Net", self.name, unit=money).given(schedule.profit).equal_to(balance(earned, costs))

    def _when(self, states: Sequence[bool]) -> Text:
        if len(set(states)) > 1:
            return say("on in {periods}", periods=periods(list(compress(self.views, states)), is_abridged=False))
        return say("on" if states[0] else "off") + say("throughout" if len(states) > 1 else "")

    def _compare(self, sheet: Sheet, has_ramps: bool) -> None:
        planner, chosen = self.planner, self.planner.schedule(self.states)
        by_runs = planner.by_runs(_MOST_BY_RUNS + 1)
        listed = by_runs[:_MOST_BY_RUNS]
        reason = say("Compare being on with being off, net of any start or stop.")
        if len(self.views) > 1:
            reason = say(
                "Compare the schedules that start only as a profitable run opens, and stop only as one ends, net of their starts and stops."
            )
        if len(by_runs) > len(listed):
            reason += say("The table has the best of them.")
        if added := [
            each
            for each in (chosen, *self._allowed)
            if each not in listed and (each is chosen or by_runs[0].profit != chosen.profit)
        ]:
            reason += say("Add the best of the other schedules that the unit is allowed.")
        listed = sorted(dict.fromkeys([*listed, *added]), key=lambda each: (-each.profit, each != chosen))
        is_limited = any(planner.cut_short(each.states) is not None for each in listed)
        rows = (
            [
                capitalised(self._when(each.states)),
                Worked(self._net_profit(each)),
                self._verdict(each) if is_limited else None,
            ]
            for each in listed
        )
        head = ["Schedule", headed("Net profit", self.views[0].units.money), "Allowed"]
        sheet.set_up(
            "schedules", reason, table(head, rows, [listed.index(chosen)]), aim="Find the net profit of each schedule"
        )
        words = _BEST(
            self,
            aside=say("Leaving its ramp limits aside, " if has_ramps else "So "),
            allowed=say(" that is allowed" if is_limited else ""),
            when=self._when(self.states),
        )
        if sum(each.profit == chosen.profit for each in self._allowed) > 1:
            words += _TIED(self)
        sheet.decision("best-schedule", words, aim="Choose the most profitable schedule")

    def _verdict(self, schedule: Schedule) -> Text:
        state = self.planner.cut_short(schedule.states)
        return say("yes") if state is None else _BREAKS((self, schedule.states), which=say("up" if state else "down"))

    def lulls(self) -> Iterator[Text]:
        """Whether it stops for each spell of losses that has it on before and after."""
        before = (self.planner.rules.initially == "on", *self.states)
        spells = [list(run) for is_on, run in groupby(range(len(self.views)), self.states.__getitem__) if not is_on]
        spells += [run for run in self._runs if all(self.states[n] for n in run)]
        money = self.views[0].units.money
        for run in sorted(spells):
            after, earned = run[-1] + 1, figure(self._earned(run), money)
            if earned.value >= 0 or not before[run[0]] or after == len(self.views) or not self.states[after]:
                continue
            cost = self.planner.stages[run[0]].rules.stop_cost + self.planner.stages[after].rules.start_cost
            if -earned.value != cost and (cost or self.states[run[0]]):
                claim = _PAUSES if not self.states[run[0]] else _RIDES_THROUGH if -earned.value < cost else _KEPT_ON
                yield claim((self, run), periods=self._periods(run), loss=size_of(earned), cost=Number(cost, money))
