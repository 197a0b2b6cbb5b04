"""Where a stretch ends: a marginal unit reaches a limit, another becomes marginal, or a line fills or has room."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import starmap
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.condition import in_letters
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Expr, Relation, Symbol, lift
from workings.maths.polynomial import Polynomial
from workings.studies.market.view import View, subject
from workings.studies.transmission.formulas import collected, solve_for
from workings.studies.transmission.pieces import at
from workings.studies.transmission.price_areas import Area
from workings.studies.transmission.stretches import MarketStretch, in_period
from workings.system.blocks import Block
from workings.system.network import Branch


class Event(NamedTuple):
    """What a claim about the end of a stretch is about."""

    stretch: MarketStretch
    view: View
    thing: Block | Branch


class _Ending(NamedTuple):
    words: Text
    quantity: Expr  # in the market's symbols
    level: Expr  # that it reaches
    formula: Expr | None = None  # of the quantity, if it needs working out

    def in_capacity(self, stretch: MarketStretch) -> Expr:
        return collected(stretch.filled(self.quantity)) if self.formula is None else self.formula


_GAP_CLOSES = Claim("line.gap_closes", "the price gap closes", when="the gap falls to zero at the end of the stretch")
_HAS_ROOM = Claim(
    "line.has_room", "the shadow price of {line} falls to zero", when="it falls to zero at the end of the stretch"
)
_FILLS = Claim("line.other_fills", "{line} is full", when="its flow reaches its capacity at the end of the stretch")
_REACHES = Claim(
    "line.unit_reaches",
    "{unit} reaches its {side} limit of {limit}",
    when="it moves towards that limit, and is there at the end of the stretch",
)
_PRICE_REACHES = Claim(
    "line.price_reaches",
    "the price reaches the {margin} of {unit}",
    when="the price at its bus reaches that at the end of the stretch",
)
_FREED = Claim(
    "line.freed",
    "Beyond {start}, the cheapest way to use more capacity takes {units} off {units:its limit|their limits}.",
    when="in the best dispatch each is at a limit just below that capacity, and between its limits just above",
)
_NO_MORE_TRADE = Claim(
    "line.no_more_trade",
    "One more {unit} would then cost at least as much at the sending end as it is worth at the receiving end.",
    when="at the end of the stretch, moving load from the receiving end to the sending end saves nothing",
)


def why_trade_stops(stretch: MarketStretch, areas: Sequence[Area]) -> Text:
    """For the last stretch between two areas, if it ends with the price gap still open."""
    if not areas or len(stretch.views) > 1 or not at(stretch.piece.gap, stretch.piece.high):
        return Text()
    return _NO_MORE_TRADE(stretch, unit=stretch.views[0].units.power_unit)


def work_end(sheet: Sheet, stretch: MarketStretch, areas: Sequence[Area], remark: Text) -> None:
    ending = _ending(stretch, areas)
    if ending is None:
        reason = say("The rule for ties keeps to these formulas as far as {end:sym}.", end=stretch.end)
        sheet.decision(
            "end", reason + remark, stretch.end, aim="Find up to what capacity the formulas for the prices hold"
        )
        return
    formula = ending.in_capacity(stretch)
    reason = say("This holds until {event}, at a capacity {end:sym}.", event=ending.words, end=stretch.end)
    equation = Relation(in_letters(ending.quantity), "=", formula, ending.level)
    sheet.decision(
        "end",
        reason + remark,
        equation,
        *solve_for(stretch.end, formula, ending.level),
        aim="Find up to what capacity the formulas for the prices hold",
    )


def ends_table(stretches: Mapping[MarketStretch, Sequence[Area]]) -> Table:
    """For stretches that are not worked in full: what ends each, and the capacity at which it does."""

    def row(stretch: MarketStretch, areas: Sequence[Area]) -> list[Text | Relation | Symbol | Worked | None]:
        ending = _ending(stretch, areas)
        if ending is None:
            return [stretch.start, say("The rule for ties changes course"), None, stretch.end]
        formula = ending.in_capacity(stretch)
        [end] = solve_for(stretch.end, formula, ending.level)
        assert isinstance(end, Symbol)
        equation = Relation(in_letters(ending.quantity), "=", formula, ending.level)
        return [stretch.start, capitalised(ending.words), equation, Worked(end)]

    unit = next(iter(stretches)).end.unit
    head = [headed("From", unit), "Ends when", "Condition", headed("To", unit)]
    return table(head, starmap(row, stretches.items()))


def turn_at(before: MarketStretch, stretch: MarketStretch) -> Text:
    """Why the marginal units of a stretch are not just those that the one before leaves."""
    freed = [
        (view, block)
        for old, view in zip(before.views, stretch.views, strict=True)
        for block in view.period.blocks
        if view.is_free(block) and not old.is_free(block)
    ]
    if not freed:
        return say("Beyond {start}, solve again with the limits that then bind.", start=stretch.start)
    units = [in_period(view, subject(block)) for view, block in freed]
    return _FREED((stretch, freed), start=stretch.start, units=units)


def _ending(stretch: MarketStretch, areas: Sequence[Area]) -> _Ending | None:
    """None where only the rule for ties changes course."""
    for view in stretch.views:
        for ending in _endings(stretch, view, areas):
            moving = Polynomial.of(stretch.filled(ending.quantity))
            if moving.degree == 1 and at(moving, stretch.piece.high) == ending.level.value:
                return ending._replace(words=in_period(view, ending.words))
    return None


def _endings(stretch: MarketStretch, view: View, areas: Sequence[Area]) -> Iterator[_Ending]:
    own = [area for area in areas if area.view is view]
    if own:
        yield _Ending(_GAP_CLOSES(Event(stretch, view, stretch.branch(view))), stretch.price_difference(view), lift(0))
    for line in view.full_lines:
        words = _HAS_ROOM(Event(stretch, view, line), line=lines(line.name))
        yield _Ending(words, view.shadow_price(line), lift(0))
    for block in view.period.blocks:
        area = next((area for area in own if block.bus in area.buses), None)
        if view.is_free(block):
            yield from _limits_reached(Event(stretch, view, block), block, area)
        elif not block.is_pinned:
            margin = say("marginal cost" if block.sign > 0 else "marginal value")
            words = _PRICE_REACHES(Event(stretch, view, block), margin=margin, unit=subject(block))
            level = view.marginal_at(block, view.power(view.quantity(block).value))
            yield _Ending(words, area.price if area else view.price(block.bus), level)
    yield from _lines_filled(stretch, view)


def _lines_filled(stretch: MarketStretch, view: View) -> Iterator[_Ending]:
    for line in view.period.network.branches:
        if line.capacity is not None and line not in view.full_lines:
            for limit in (line.capacity, -line.capacity):
                yield _Ending(
                    _FILLS(Event(stretch, view, line), line=lines(line.name)), view.flow(line), view.power(limit)
                )


def _limits_reached(event: Event, block: Block, area: Area | None) -> Iterator[_Ending]:
    view = event.view
    for bound, side in ((block.low, say("lower")), (block.high, say("upper"))):
        if bound is None:
            continue
        limit = view.power(bound)
        words = _REACHES(event, unit=subject(block), side=side, limit=limit)
        if area and block.slope:
            yield _Ending(words, area.price, view.marginal_at(block, limit))
        elif area and area.flat == [block]:
            yield _Ending(words, view.quantity(block), limit, area.balancing(block))
        else:
            yield _Ending(words, view.quantity(block), limit)
