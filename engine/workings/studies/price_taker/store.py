"""A store's arbitrage: which trades pay, how far its limits let it take them, and the value of what it holds."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import permutations, product

from workings.case.schema.operations import Store
from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import say
from workings.maths.expr import Expr, Number, Symbol, balance, size_of, symbol, total
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View
from workings.studies.price_taker.holding import Holder
from workings.studies.price_taker.solving import blocks_if_on, price_of

Trade = tuple[int, int]  # the places of the periods in which it buys and sells

_TRADES = Claim(
    "taker.trades",
    "Match the dearest periods with the cheapest, as far as the power and the size of {who} allow. {trades:This trade pays|These trades pay}:",
    when="it charges in the first period of each and discharges in the second, and each margin is positive",
)
_NO_MORE = Claim(
    "taker.no-more-trades",
    "The best {further}trade open to {who} is to buy in {early} and sell in {late}, and that does not pay.",
    when="of the trades for which it has power, room and energy to spare, none has a larger margin, and this one's is not positive",
)
_NO_ROOM = Claim(
    "taker.no-room",
    "The limits of {who} leave no room for any {further}trade.",
    when="there is no pair of periods in which it could buy more and sell more",
)
_PART_POWER = Claim(
    "taker.part-power",
    "In {periods} it {does} at part power, by just enough to bring its level from {before} to {after} over {stretch}.",
    when="it is below its power then, and those are its levels before and after the stretch",
)
_SCHEDULE = Claim(
    "taker.store-schedule",
    "The table gives the best schedule for {who}. Its output {output:sym} is negative while it charges.",
    when="no schedule within its limits earns more",
)


@dataclass(frozen=True)
class Arbitrage(Holder):
    def _store(self, view: View) -> Store:
        return view.period.scenario.storage[self.name]

    def _output(self, view: View) -> Symbol:
        return view.element(self.name)

    @cached_property
    def _round_trip(self) -> Symbol:
        store = self._store(self.views[0])
        return symbol("η", self.name).equal_to(Number(store.charge_efficiency) * Number(store.discharge_efficiency))

    def _margin(self, trade: Trade) -> Symbol:
        bought, sold = (self.views[n] for n in trade)
        sale = price_of(sold) if self._round_trip.value == 1 else self._round_trip * price_of(sold)
        blank = symbol("Margin", bought.period.tag, sold.period.tag, unit=bought.units.price)
        return blank.equal_to(sale - price_of(bought))

    def _stored(self, view: View, power: Expr) -> Expr:
        """The size of the change in level that this much power makes, in the direction that it runs in this period."""
        store, energy = self._store(view), view.period.hours * power
        return store.charge_efficiency * energy if self._output(view).value < 0 else energy / store.discharge_efficiency

    def _made(self) -> list[Trade]:
        """The schedule as pairs of a purchase and a sale, taken out of it in the order of their margins."""
        views = self.views
        left = [Fraction(self._stored(view, size_of(self._output(view))).value) for view in views]
        levels = [Fraction(self.result("level", view).value) for view in views]
        buying, selling = (
            [n for n, view in enumerate(views) if sign * self._output(view).value > 0] for sign in (-1, 1)
        )
        made = []
        for bought, sold in sorted(product(buying, selling), key=lambda trade: -self._margin(trade).value):
            between, way = range(min(bought, sold), max(bought, sold)), 1 if bought < sold else -1
            room = (
                levels[n] - (self.level_limits(views[n]).low or 0)
                if way > 0
                else (self.level_limits(views[n]).high or 0) - levels[n]
                for n in between
            )
            if (amount := min(left[bought], left[sold], *room)) > 0 and self._margin((bought, sold)).value > 0:
                made.append((bought, sold))
                left[bought], left[sold] = left[bought] - amount, left[sold] - amount
                levels = [level - way * amount * (n in between) for n, level in enumerate(levels)]
        return made

    def _is_open(self, trade: Trade) -> bool:
        """Whether it has the power to spare at both ends, and the room or the energy in between."""
        for n, sign in zip(trade, (-1, 1), strict=True):
            [power] = (block.high for block in blocks_if_on(self.views[n], self.name) if block.sign == sign)
            if not 0 <= sign * self._output(self.views[n]).value < (power or 0):
                return False
        between, buys_first = self.views[min(trade) : max(trade)], trade[0] < trade[1]
        limits = (self.level_limits(view).high if buys_first else self.level_limits(view).low for view in between)
        return all(self.result("level", view).value != limit for view, limit in zip(between, limits, strict=True))

    def show(self, sheet: Sheet) -> None:
        units = self.views[0].units
        if sheet.first_time("arbitrage at given prices"):
            words = "A store earns by arbitrage. Each {energy} that it buys comes back as {share:sym} {energy}, where {share:sym} is its round-trip efficiency. So a trade pays only if {share:sym} times the selling price exceeds the buying price."
            reason = say(words, energy=units.energy.text, share=symbol("η"))
            sheet.principle("arbitrage", reason, aim="Buy cheap and sell dear, net of the losses")
        reason = say("Multiply the efficiencies of charging and discharging.")
        if self._round_trip.value == 1:
            sheet.set_up(
                "round-trip", say("{who} has no losses, so {share:eq}.", who=party(self.name), share=self._round_trip)
            )
        else:
            sheet.set_up("round-trip", reason, self._round_trip, aim="Find the round-trip efficiency")
        if len(self.views) > 1:
            self._show_trades(sheet)
        for stretch in self.stretches:
            self._show_part_power(sheet, stretch)
        self._show_schedule(sheet)

    def _show_trades(self, sheet: Sheet) -> None:
        who, made, units = party(self.name), self._made(), self.views[0].units
        if made:
            head = ["Buy in period", "Sell in period", f"Margin on each {units.energy.text} bought ({units.currency})"]
            rows = ([*(self.views[n].period.name for n in trade), Worked(self._margin(trade))] for trade in made)
            words = _TRADES((self, made), who=who, trades=[str(trade) for trade in made])
            sheet.decision("trades", words, table(head, rows), aim="Find the trades that pay")
        further, aim = say("further " if made else ""), "Check that no other trade pays"
        pairs = ((bought, sold) for bought, sold in permutations(range(len(self.views)), 2))
        best = max(filter(self._is_open, pairs), key=lambda trade: self._margin(trade).value, default=None)
        if best is None:
            sheet.check("no-more", _NO_ROOM(self, who=who, further=further), aim=aim)
        else:
            early, late = (periods([self.views[n]]) for n in best)
            words = _NO_MORE((self, best), who=who, further=further, early=early, late=late)
            sheet.check("no-more", words, self._margin(best), aim=aim)

    def _show_part_power(self, sheet: Sheet, stretch: Sequence[View]) -> None:
        partial = [view for view in stretch if self.is_part_loaded(view)]
        if len({self._output(view).value for view in partial}) != 1 or not self.ends_at_limit(stretch[-1]):
            return
        first, store, (before, after) = self._output(partial[0]), self._store(partial[0]), self.limits_around(stretch)
        full = [view for view in stretch if not self.is_part_loaded(view)]
        put_in, taken_out = (
            [self._stored(v, v.power(sign * self._output(v).value)) for v in full if sign * self._output(v).value > 0]
            for sign in (-1, 1)
        )
        hours = total(view.period.hours for view in partial)
        if first.value < 0:
            formula = -(balance([after, *taken_out], [before, *put_in]) / (store.charge_efficiency * hours))
        else:
            formula = store.discharge_efficiency * balance([before, *put_in], [after, *taken_out]) / hours
        lines = [first.equal_to(formula), *(self._output(view).equal_to(first) for view in partial[1:])]
        does = say("charges" if first.value < 0 else "discharges")
        slots = {"periods": periods(partial), "stretch": periods(stretch), "does": does}
        words = _PART_POWER((self, stretch, partial), before=before, after=after, **slots)
        sheet.decision("part-power", words, *lines, aim="Find the power that just reaches the limit on the level")

    def _show_schedule(self, sheet: Sheet) -> None:
        units = self.views[0].units
        head = [
            "Period",
            headed("Price", units.price),
            "Action",
            headed("Output", units.power),
            headed("Level after", units.energy),
        ]
        words = _SCHEDULE(self, who=party(self.name), output=symbol("P"))
        sheet.decision(
            "schedule", words, table(head, map(self._row, self.views)), aim="Set out the schedule and the level"
        )

    def _row(self, view: View) -> list[object]:
        output, before = self._output(view), self.level_before(view)
        change = self._stored(view, size_of(output))
        level = self.result("level", view).equal_to(
            before + change if output.value < 0 else before - change if output.value else before
        )
        action = "idle" if not output.value else "charge" if output.value < 0 else "discharge"
        rate = ", full power" if output.value and not self.is_part_loaded(view) else ""
        shown = output if self.is_part_loaded(view) else Worked(output.equal_to(view.power(output.value)))
        return [view.period.name, price_of(view), action + rate, shown, Worked(level, is_bare=not output.value)]

    def show_values(self, sheet: Sheet, wanted: Collection[str]) -> None:
        """In the periods that are `wanted`."""
        words = "The value {value:sym} of one more {energy} in store changes only when the store is full or empty. A period at part power sets it, as the price net of that direction's loss. Without one, it is the lowest value that fits the schedule."
        units = self.views[0].units
        rows = ([view.period.name, Worked(value)] for view, value in self._values() if view.period.name in wanted)
        grid = table(["Period", headed("Value of stored energy", units.price)], rows)
        reason = say(words, value=symbol("v"), energy=units.energy.text)
        sheet.calculation("stored-value", reason, grid, aim="Find the value of stored energy")

    def _values(self) -> Iterator[tuple[View, Symbol]]:
        for stretch in self.stretches:
            setter = next(filter(self.is_part_loaded, stretch), None)
            for view in stretch:
                value = self.result("stored_value", view)
                yield view, value.equal_to(self._value_in(setter)) if setter else value

    def _value_in(self, view: View) -> Expr:
        price, store = price_of(view), self._store(view)
        return price / store.charge_efficiency if self._output(view).value < 0 else price * store.discharge_efficiency
