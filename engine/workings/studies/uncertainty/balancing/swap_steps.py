"""Why the stochastic schedule leaves the merit order: what a swap costs now, against what it saves in expectation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines, party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, joined, listing, say
from workings.maths.expr import Expr, Operation, Value, balance, symbol, total
from workings.studies.market.view import View, subject
from workings.studies.uncertainty.balancing.real_time import Offer, RealTime
from workings.studies.uncertainty.balancing.stages import Freedom
from workings.studies.uncertainty.balancing.swaps import Road, Swap
from workings.studies.uncertainty.balancing.view import offer_words
from workings.studies.uncertainty.chances import MOST_WORKED, scenario

_RATES = "balancing again after that much of the swap changes each scenario's cost at these rates"
_PAYS = Claim(
    "balancing.swap-pays",
    "It pays, and goes on doing so at this rate for {least}{size:eq}{until}.",
    when=f"{_RATES}, and the saving exceeds the cost",
)
_STOPS = Claim(
    "balancing.swap-stops",
    "That does not pay, so stop.",
    when="a little more of the swap does not lower the expected cost",
)
_BLOCKED = Claim(
    "balancing.swap-blocked", "The limits allow no more of this swap.", when="a little more of it has no solution"
)
_EFFECT = Claim(
    "balancing.swap-effect", "in {scenario}, {changes}", when="those offers are used more, or less, after the swap"
)


def work_swaps(sheet: Sheet, road: Road, swaps: Sequence[Swap], day: View, usual: View) -> None:
    reason = say(
        "Now swap one generator for another in the schedule. Each {unit} swapped costs {cost:sym} more a day ahead, and "
        "is expected to save {saving:sym} in real time. Go on while the saving is the greater.",
        unit=day.units.power_unit,
        cost=symbol("c"),
        saving=symbol("s"),
    )
    sheet.principle(
        "swaps", reason, aim="Compare what a change of schedule costs now with what it saves in expectation"
    )
    sizes = [day.symbol("x", str(n), unit=day.units.power, value=swap.size) for n, swap in enumerate(swaps, 1)]
    for n, (swap, size) in enumerate(zip(swaps, sizes, strict=True), 1):
        _weigh(sheet, road, swap, day, n, is_repeat=n > 1 and _pair(swaps[n - 2]) == _pair(swap))
        events = list(_events(road, swap))
        until = say(", until {events}", events=events) if events else say(". Take that much")
        least = Text() if events else say("at least ")
        sheet.decision(
            "swap-pays", _PAYS((road, swap), least=least, size=size, until=until), aim="Find how far the swap pays"
        )
    if further := road.beyond(swaps[-1]):
        _weigh(sheet, road, further, day, len(swaps) + 1, is_repeat=True)
    stop = _STOPS((road, further)) if further else _BLOCKED((road, swaps[-1]))
    schedule = []
    for name in (*day.period.scenario.generators, *road.cleared.stages.responsive):
        more = [size for swap, size in zip(swaps, sizes, strict=True) if swap.sink.name == name]
        less = [size for swap, size in zip(swaps, sizes, strict=True) if swap.source.name == name]
        schedule.append(day.element(name).equal_to(balance([usual.element(name), *more], less)))
    sheet.decision(
        "schedule", stop + say("The schedule is now:"), *schedule, aim="Find the schedule of least expected cost"
    )


def _pair(swap: Swap) -> tuple[object, object]:
    return swap.source, swap.sink


def _weigh(sheet: Sheet, road: Road, swap: Swap, day: View, number: int, is_repeat: bool) -> None:
    chances, unit = road.cleared.stages.chances, day.units.price
    cost = day.symbol("c", str(number), unit=unit).equal_to(
        Operation("+", (day.rate(swap.sink.intercept), Operation("neg", (day.rate(swap.source.intercept),))))
    )
    shown = [name for name in swap.before if len(swap.before) <= MOST_WORKED or swap.saving(name)]
    saved = total(chances.weighted(name, _saved(swap, name, day)) for name in shown)
    saving = day.symbol("s", str(number), unit=unit, value=road.gain(swap) + cost.value).equal_to(saved)
    effects = listing(_effects(swap), last="; and ")
    words = (
        "Any more of this swap means: {effects}."
        if is_repeat
        else "Schedule more of {sink} and less of {source}. That means: {effects}."
    )
    reason = say(words, sink=subject(swap.sink), source=subject(swap.source), effects=effects)
    sheet.decision("swap", reason, cost, saving, aim="Weigh the swap's cost against its expected saving")


def _saved(swap: Swap, scenario_name: str, day: View) -> Expr:
    """For each MW swapped: the price of each thing that changes in real time, times the rate at which it falls."""
    before, after = swap.before[scenario_name], swap.after[scenario_name]
    own = [name for name in day.period.scenario.generators if before.freedom(name) is Freedom.AT_OWN_COST]
    falls: dict[Fraction, Value] = defaultdict(Fraction)
    for old, new in _changes(before, after):
        if new.name not in own:
            falls[new.price] += new.action.sign * (old.used - new.used)
    for name in own:
        then, now = (real.output(name) - real.scheduled(name) for real in (before, after))
        falls[before.stages.own_cost(name)] += then - now
    return total(falls[price] / swap.size * day.rate(price) for price in sorted(falls, key=lambda each: -falls[each]))


def _changes(before: RealTime, after: RealTime) -> Iterator[tuple[Offer, Offer]]:
    return zip(before.offers, after.offers, strict=True)


def _effects(swap: Swap) -> Iterator[Text]:
    """Scenarios in which the same offers change in the same way are told together."""
    alike: dict[tuple[Text, ...], list[str]] = defaultdict(list)
    for name in swap.before:
        changes = tuple(
            say("more {offer}" if new.used > old.used else "less {offer}", offer=offer_words(new))
            for old, new in _changes(swap.before[name], swap.after[name])
            if new.used != old.used
        )
        alike[changes].append(name)
    for changes, names in alike.items():
        where = say("{names:scenario|scenarios} {names}", names=[party(name) for name in names])
        yield _EFFECT((swap, names), scenario=where, changes=list(changes) or [say("no change in the offers taken")])


def _events(road: Road, swap: Swap) -> Iterator[Text]:
    """The limits that are reached at the end of a swap, and not on the way."""
    halfway = road.tried(swap.start, swap.source, swap.sink, swap.size / 2)
    assert halfway is not None
    for name, after in swap.after.items():
        where = joined([say(" in "), scenario(name)])
        for old, new in _changes(halfway.after[name], after):
            if old.is_used and not new.is_used:
                yield say("the {offer} falls to zero{where}", offer=offer_words(new), where=where)
            elif (new.is_full and new.is_used and not old.is_full) or (new.used == new.most != old.used):
                yield say("the {offer} reaches its limit{where}", offer=offer_words(new), where=where)
        for line in after.full_lines:
            if line not in halfway.after[name].full_lines:
                yield say("{line} is full{where}", line=lines(line.name), where=where)
    end = road.moved(swap.start, swap.source, swap.sink, swap.size)
    if end[road.key(swap.source)] == swap.source.low:
        yield say("{source} can fall no further", source=subject(swap.source))
    if end[road.key(swap.sink)] == swap.sink.high:
        yield say("{sink} is scheduled in full", sink=subject(swap.sink))
