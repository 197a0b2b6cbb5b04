"""The working for reservoirs and stores: the value of what they hold changes only at a limit."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import ClassVar

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_COLUMNS, MOST_ROWS, Table, Worked, headed, left_out, table
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Number, Operation, Symbol, figure, lift, total
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.programme import Key
from workings.studies.market.features.levels import Levels
from workings.studies.market.features.saving_rule import follow_demand
from workings.studies.market.features.value_search import bracket_value
from workings.studies.market.steps import rows
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.period_tables import Row, in_full
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.stretches import ENDS_FREE, Ending, Stretch, ending_of, is_cycle, lowest_words
from workings.studies.market.steps.water import level
from workings.studies.market.view import View
from workings.system.blocks import Block

_MOST_STRETCHES_WITH_IDLE = 6

IN_ORDER = Claim(
    "holding.in-order",
    "The level of {holder} stays within its limits. The value of its {contents} rises only after it is full and falls only after it is {empty}, so none would be better used at another time.",
    when="each level is in its range, and the value of one more MWh changes from one period to the next only in that way",
)
ONE_VALUE = Claim(
    "holding.one-value",
    "The level of {holder} stays within its limits, and its {contents} has the same value in every period, so none would be better used at another time.",
    when="each level is in its range, and one more MWh has the same value in all the periods",
)
CARRIES_OVER = Claim(
    "holding.carries-over",
    "{holder} is neither full nor {empty} after {free}, so one value, {value:sym}, holds for {periods}.",
    when="the level is at neither limit after those periods",
)
LOWEST_VALUE = Claim(
    "holding.lowest-value",
    "A range of values of the {contents} would do here, and the rule is to take the lowest. That puts {name} just on the margin in {period}.",
    when="one more MWh would save less than one less would cost",
)
SEVERAL_VALUES = Claim(
    "holding.several-values",
    "Several values of the {contents} would do, and the rule is to take the lowest: what one more {unit} would save.",
    when=LOWEST_VALUE.when,
)
ONLY_VALUE = Claim(
    "holding.only-value",
    "The limits leave only one value for the {contents}: one more {unit} would save just what one less would cost.",
    when="those two amounts are equal",
)
IN_ORDER_AGAIN = Claim(
    "holding.in-order-again", "Check the level and the value for {holder} as before.", when=IN_ORDER.when
)
STAYS_IN_RANGE = Claim("holding.in-range", "The level of {holder} stays within its limits.", when="each level does")


def _has_plain_price(view: View) -> bool:
    """Whether something with no opportunity cost is marginal."""
    return not all(rows.opportunity_costs(view, block) for block in filter(view.is_free, view.period.blocks))


class Holding(Levels):
    contents: ClassVar[str]  # the word for what is held
    how_to_read_value: ClassVar[str]

    @abstractmethod
    def read_value(self, view: View, block: Block) -> Expr:
        """The value of what is held, from the price in a period in which this block is between its limits."""

    def how_to_read(self, view: View) -> Text:
        return say(self.how_to_read_value)

    def holder(self, name: str) -> Text:
        return party(name)

    def spills(self, stretch: Stretch) -> list[Symbol]:
        return []

    def net_output(self, view: View, name: str) -> Symbol | None:
        """With its formula, if the conditions do not give it."""
        return None

    def explain_trade(self, sheet: Sheet, views: Sequence[View], name: str) -> None:
        """Whatever follows its levels."""

    # By algebra

    def tied(self, views: Sequence[View]) -> Collection[str]:
        return {view.period.name for view in views}

    def shapes(self, view: View) -> bool:
        return True

    def reason_out(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> bool:
        system = views[0].dispatch.system
        names = [*system.reservoirs, *system.scenario.storage]
        if len(views) == 1 or not all(view.has_one_zone for view in views):
            return False
        return follow_demand(sheet, views, names) or (len(names) == 1 and self._bracket(sheet, views, names[0]))

    def _bracket(self, sheet: Sheet, views: Sequence[View], name: str) -> bool:
        start = self.starts(views[0].dispatch.system)[name]
        longest = max(self.stretches(views, name), key=lambda stretch: len(stretch.views))
        is_fixed_by_balance = Ending.FREE not in (longest.ending, ending_of(views[-1], name))
        return is_fixed_by_balance and bracket_value(sheet, views, longest.views, self.balance, name, start)

    def introduce(self, sheet: Sheet, views: Sequence[View]) -> None:
        shared = (stretch for stretch in self._all_stretches(views) if len(stretch.views) > 1)
        if reason := sentences(map(self._carries_over, shared)):
            sheet.set_up(
                f"one-value.{self.contents}", reason, aim="Use one value for as long as the level is within its limits"
            )

    def _carries_over(self, stretch: Stretch) -> Text:
        spans = {"free": periods(stretch.views[:-1]), "periods": periods(stretch.views)}
        empty = lowest_words(stretch.views[0], [stretch.name])
        return CARRIES_OVER(stretch, holder=self.holder(stretch.name), empty=empty, value=stretch.value, **spans)

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        if key.kind != LEVEL or key.name not in self._names(view):
            return Text()
        if view.dispatch.optimum.programme.variables[key].is_fixed:
            words = "the level set for {name}{when}"
        else:
            words = (
                "the upper limit on the level of {name}{when}"
                if side > 0
                else "the lower limit on the level of {name}{when}"
            )
        when = say(" after {period}", period=periods([view])) if view.earlier or view.later else Text()
        return say(words, name=party(key.name), when=when)

    def add_conditions(self, conditions: Conditions, views: Sequence[View]) -> None:
        for stretch in self._all_stretches(views):
            label, spills = f"{stretch.name}@{stretch.views[0].period.name}", self.spills(stretch)
            conditions.aliases |= {self.value(view, stretch.name).name: stretch.value for view in stretch.views}
            conditions.unknowns += [stretch.value, *spills]
            conditions.last.append(stretch.value)
            if spills:
                reason = say("While water is being spilled, more of it is worth nothing.")
                conditions.economic.append(Condition(f"spill.{label}", reason, stretch.value, lift(0)))
            if stretch.ending is Ending.FREE:
                reason = ENDS_FREE(stretch, holder=self.holder(stretch.name), contents=say(self.contents))
                conditions.economic.append(Condition(f"left.{label}", reason, stretch.value, self._next_value(stretch)))
            else:
                conditions.physical.append(self._balance_of(stretch, label))
                conditions.by_rule[:0] = self._least_by_price(stretch, label)
                conditions.by_rule += self._least_value(stretch, label)

    def _balance_of(self, stretch: Stretch, label: str) -> Condition:
        name, first, last = stretch.name, stretch.views[0], stretch.views[-1]
        reason = say(
            "Balance the {contents} of {name} over {periods}: start + in − out = end.",
            contents=say(self.contents), name=party(name), periods=periods(stretch.views),
        )  # fmt: skip
        changes = (self._change(view, name, by_step=True) for view in stretch.views)
        # A stretch opens and ends on a limit, which is one of the case's own numbers.
        before, after = (
            Number(x.value, level(last, name).unit) for x in (self._level_before(first, name), level(last, name))
        )
        shared = say("Balance the {contents} up to each limit: start + in − out = end.", contents=say(self.contents))
        return Condition(
            f"level.{label}",
            reason,
            total([before, *changes]),
            after,
            is_stated=True,
            shared=shared,
            aim="Balance what is stored",
        )

    def _least_by_price(self, stretch: Stretch, label: str) -> Iterator[Condition]:
        """Where the prices are fixed and only the value is open, so that the rule for prices is not what settles it."""
        key = rows.key_in(stretch.views[0], self.balance, stretch.name)
        if key not in stretch.views[0].dispatch.optimum.prices.ranges:
            return
        for view in filter(_has_plain_price, stretch.views):
            for block in view.period.blocks_of(stretch.name):
                would_supply_more = view.quantity(block).value == (block.low if block.sign > 0 else block.high)
                value = self.read_value(view, block)
                if would_supply_more and not block.is_pinned and value.value == stretch.value.value:
                    reason = LOWEST_VALUE(
                        (view, key), contents=say(self.contents), name=party(stretch.name), period=periods([view])
                    )
                    yield Condition(f"least-value.{label}", reason, stretch.value, value)

    def _least_value(self, stretch: Stretch, label: str) -> Iterator[Condition]:
        view = stretch.views[0]
        key = rows.key_in(view, self.balance, stretch.name)
        claim = SEVERAL_VALUES if key in view.dispatch.optimum.prices.ranges else ONLY_VALUE
        rule = claim((view, key), contents=say(self.contents), unit=level(view, stretch.name).unit.text)
        if stretch.value.value == (later := self._next_value(stretch)).value:
            yield Condition(f"same-value.{label}", rule, stretch.value, later)
        elif not stretch.value.value:
            yield Condition(f"no-value.{label}", rule, stretch.value, lift(0))

    def check(self, sheet: Sheet, views: Sequence[View]) -> None:
        for name in self._names(views[0]):
            reason, grid = self.level_words(sheet, views, name), self.level_table(views, name)
            sheet.calculation(f"levels.{name}", reason, grid, aim="Follow the level from period to period")
            self.explain_trade(sheet, views, name)

    def level_words(self, sheet: Sheet, views: Sequence[View], name: str) -> Text:
        if name not in self._names(views[0]):
            return Text()
        if len(views) == 1:
            claim = STAYS_IN_RANGE
        elif len({self.value(view, name).value for view in views}) == 1:
            claim = ONE_VALUE
        else:
            claim = IN_ORDER if sheet.first_time("levels in order") else IN_ORDER_AGAIN
        empty = lowest_words(views[0], [name])
        return claim((self, views, name), holder=self.holder(name), contents=say(self.contents), empty=empty)

    def level_table(self, views: Sequence[View], name: str) -> Table:
        units = views[0].units
        head = [
            "Period",
            headed("Output", units.power),
            headed("Level after", units.energy),
            "",
            headed("Value", units.price),
        ]
        cells = [row for stretch in self.stretches(views, name) for row in self._level_rows(stretch)]
        if ending_of(views[-1], name) is not Ending.SET:
            cells.append([say("Left at the end"), None, None, None, self._worth_at_end(views[-1], name)])
        return table(head, cells)

    def _level_rows(self, stretch: Stretch) -> Iterator[Row]:
        name = stretch.name
        for view in stretch.views:
            before, change = self._level_before(view, name), self._change(view, name)
            after = level(view, name).equal_to(in_full(before, change) if change.value else before + change)
            ending, output, value = ending_of(view, name), self.net_output(view, name), self.value(view, name)
            yield [
                view.period.name or say("The hour"),
                output and Worked(output),
                Worked(after) if output or len(stretch.views) > 1 or ending is Ending.FREE else after,
                "" if ending is Ending.FREE else say(ending.value),
                Worked(value if view is stretch.views[0] else value.equal_to(stretch.value)),
            ]

    # By tables

    def tabulate(self, sheet: Sheet, views: Sequence[View]) -> None:
        for position, name in enumerate(self._names(views[0])[:MOST_COLUMNS]):
            units = views[0].dispatch.system.stock_units(name)
            head = ["Periods", headed("Start + in − out", units.amount), "Ends", "Value read from"]
            reason = STAYS_IN_RANGE((self, views, name), holder=self.holder(name))
            if not position:
                reason += say("Each row is a run of periods with one value.") + self.how_to_read(views[0])
            stretches = self.stretches(views, name)
            if cells := list(self._stretch_rows(stretches)):
                if len(cells) < len(list(_merged(stretches))):
                    reason += say("Runs in which nothing goes in or out are left out.")
                grid = table([*head, headed("Value", units.value)], cells[:MOST_ROWS], caption=left_out(len(cells)))
                sheet.calculation(f"horizon/levels.{name}", reason, grid, aim="Follow the level from period to period")
            self.explain_trade(sheet, views, name)

    def _stretch_rows(self, stretches: Sequence[Stretch]) -> Iterator[Row]:
        for stretch in _merged(stretches):
            name, first, last = stretch.name, stretch.views[0], stretch.views[-1]
            changes = [view.period.hours * rate for view in stretch.views for rate in self._rates(view, name)]
            added, drawn = (
                figure(total(sign * each for each in changes if sign * each.value > 0), level(first, name).unit)
                for sign in (1, -1)
            )
            if len(stretches) > _MOST_STRETCHES_WITH_IDLE and not added.value and not drawn.value:
                continue
            after = in_full(figure(self._level_before(first, name)), added, Operation("neg", (drawn,)))
            span = " to ".join(dict.fromkeys((first.period.name, last.period.name)))
            ending = "" if stretch.ending is Ending.FREE else say(stretch.ending.value)
            source, value = self._value_line(stretch)
            # The solver's value, since the rounding errors of a large sum would show in a level of nought.
            line = replace(level(last, name).equal_to(after), amount=level(last, name).value)
            yield [span, Worked(line), ending, source, Worked(value)]

    def _value_line(self, stretch: Stretch) -> tuple[Text, Symbol]:
        """Where the value can be read, and the line that reads it."""

        is_round = is_cycle(stretch.views[0].dispatch.system, stretch.name)
        if stretch.ending is Ending.FREE:
            return say("the first period" if is_round else "what is left"), stretch.value
        if self.spills(stretch):
            return say("the spill"), stretch.value
        for view in sorted(stretch.views, key=lambda view: not _has_plain_price(view)):
            for block in filter(view.is_free, view.period.blocks_of(stretch.name)):
                return periods([view]), stretch.value.equal_to(self.read_value(view, block))
        if stretch.name in stretch.views[0].dispatch.system.candidates:
            return say("its rents"), stretch.value
        return say("the lowest that will do"), stretch.value


def _merged(stretches: Sequence[Stretch]) -> Iterator[Stretch]:
    """Neighbours with the same value, as one run."""
    for _, run in groupby(stretches, lambda stretch: round(float(stretch.value.value), 9)):
        same = list(run)
        yield Stretch(same[0].name, [view for stretch in same for view in stretch.views], same[0].value)
