"""The closing words of a balancing study, and its scenario tree."""

from collections.abc import Collection, Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry, Ledger, result_key
from workings.derivation.mentions import party
from workings.derivation.text import Sayable, Text, say, sentences
from workings.maths.expr import Number, Symbol, figure, magnitude, size_of
from workings.optimum.programme import ZERO
from workings.studies.market.view import View
from workings.studies.uncertainty.balancing.clearing import Cleared
from workings.studies.uncertainty.balancing.results import within
from workings.studies.uncertainty.balancing.stages import is_below, is_near
from workings.studies.uncertainty.balancing.view import Scene
from workings.studies.uncertainty.chances import MOST_WORKED, scenario, scenarios
from workings.studies.uncertainty.tree import scenario_tree

_MOST_NAMED = 4
_PUBLISHED = "these are the published results"
_PRICES = Claim("balancing.prices", "The balancing price is {prices}.", when=_PUBLISHED)
_SHED = Claim("balancing.shed", "Load is lost in {scenarios}.", when="those are the scenarios with lost load")
_COST = Claim(
    "balancing.cost",
    "The schedule costs {scheduled}, and with balancing the expected cost is {expected}.",
    when=_PUBLISHED,
)
_KEEPS = Claim(
    "balancing.keeps-order",
    "The merit-order schedule already has the least expected cost, so nothing is saved.",
    when="clearing in sequence gives the same schedule",
)
_LEAVES = Claim(
    "balancing.leaves-order",
    "Against the merit order, the schedule has {changes}.",
    when="the schedules of the two clearings differ by these amounts",
)
_SAVES = Claim(
    "balancing.saves",
    "It costs {extra} a day ahead, and {balancing} in expected balancing. {outcome}",
    when="clearing in sequence has day-ahead and balancing costs that far off, and the saving is that much",
)
_TIED = Claim(
    "balancing.tied", "Other schedules are just as good.", when="a different schedule has the same expected cost"
)
_PAID = Claim("balancing.paid", "In the balancing market {sums}.", when=_PUBLISHED)
_NO_SEQUENCE = Claim(
    "balancing.no-sequence",
    "Clearing on the forecast alone has no solution, so there is no saving to measure.",
    when="clearing in sequence fails in the day-ahead market or in some scenario",
)
_PROFITS = Claim("balancing.profits", "Expected profit is {profits}.", when=_PUBLISHED)
_ONLY_ON_AVERAGE = Claim(
    "balancing.loses-sometimes",
    "{name} covers its costs only in expectation: it loses {loss} in {scenario}.",
    when="its expected profit is not negative, and it makes that loss in a scenario that can happen",
)


def about_schedule(ledger: Ledger, day: View, usual: Ledger | None, asked: Collection[str]) -> Text:
    """For stochastic clearing. `usual` has the results of the merit-order schedule."""
    if usual is None:
        return _NO_SEQUENCE(None)
    gaps = {
        name: figure(ledger("scheduled", name) - usual("scheduled", name), day.units.power)
        for name in day.period.scenario.generators
    }
    moved = sorted(
        (name for name, gap in gaps.items() if not is_near(gap.value, ZERO)), key=lambda name: -gaps[name].value
    )
    benefit = ledger.get("benefit_change")
    if not moved and not benefit:
        return _KEEPS(None)
    changes = [
        say(
            "{size} more from {name}" if gaps[name].value > 0 else "{size} less from {name}",
            size=size_of(gaps[name]),
            name=party(name),
        )
        for name in moved
    ]
    said = _LEAVES(gaps, changes=changes) if 0 < len(moved) <= _MOST_NAMED else Text()
    if "saving" not in asked or not is_below(ZERO, ledger("saving").value):
        return said
    extra = figure(ledger("day_ahead_cost") - usual("day_ahead_cost"), day.units.money_rate)
    later = figure(ledger("expected_balancing_cost") - usual("expected_balancing_cost"), day.units.money_rate)
    outcome = say(
        "Buyers' benefit {way} by {benefit}, so the expected gain in welfare is {saving}."
        if benefit
        else "So the expected cost falls from {before} to {now}, a saving of {saving}.",
        before=ledger("sequential_cost"),
        now=ledger("expected_cost"),
        saving=ledger("saving"),
        **_shift(ledger("benefit_change")) if benefit else {},
    )
    opening = said or say("The schedule leaves the merit order.")
    return opening + _SAVES((extra, later), extra=_compared(extra), balancing=_compared(later), outcome=outcome)


def _shift(benefit: Symbol) -> dict[str, Sayable]:
    return {"way": say("falls" if benefit.value < 0 else "rises"), "benefit": size_of(benefit)}


def _compared(change: Number) -> Text:
    if is_near(change.value, ZERO):
        return say("the same")
    return say("{size} more" if change.value > 0 else "{size} less", size=size_of(change))


def about_tie(cleared: Cleared) -> Text:
    return _TIED(cleared.rival) if cleared.rival else Text()


def about_payments(revenues: Sequence[Entry]) -> Text:
    """Who pays and who is paid for leaving the schedule, if that is asked of one scenario."""
    moved = sorted((each for each in revenues if not is_near(each.symbol.value, ZERO)), key=lambda e: e.symbol.value)
    if len({each.name.partition(".")[0] for each in revenues}) != 1 or not 0 < len(moved) <= _MOST_NAMED + 1:
        return Text()
    sums = [
        say(
            "{name} gets {size}" if each.symbol.value > 0 else "{name} pays {size}",
            name=party(each.name.partition(".")[2]),
            size=size_of(each.symbol),
        )
        for each in moved
    ]
    return _PAID({each.key: each.symbol for each in moved}, sums=sums)


def about_real_time(ledger: Ledger, scenes: Sequence[Scene], asked: Collection[str]) -> Iterator[Text]:
    if "balancing_price" in asked and len(scenes) <= MOST_WORKED:
        prices = [say("{price} in {scenario}", price=_prices_in(each), scenario=scenario(each.name)) for each in scenes]
        stated = {result_key("balancing_price", within(s, bus)): s.price(bus) for s in scenes for bus in s.real.prices}
        yield _PRICES(stated, prices=prices)
    short = [each.name for each in scenes if is_below(ZERO, ledger("unserved", each.name).value)]
    if "unserved" in asked and short:
        yield _SHED(short, scenarios=scenarios(short))


def _prices_in(scene: Scene) -> Text:
    """The one price, or the least and the greatest over the buses."""
    ranked = sorted(map(scene.price, scene.real.prices), key=lambda price: price.value)
    return say(
        "{low}" if scene.real.has_one_price else "{low} to {high} across the buses", low=ranked[0], high=ranked[-1]
    )


def about_cost(ledger: Ledger) -> Text:
    figures = {key: ledger(key) for key in ("day_ahead_cost", "expected_cost")}
    return _COST(figures, scheduled=figures["day_ahead_cost"], expected=figures["expected_cost"])


def about_profits(ledger: Ledger, names: Sequence[str], scenes: Sequence[Scene]) -> Text:
    """`scenes` are those whose profits the working shows, and that can happen."""
    if not 0 < len(names) <= _MOST_NAMED:
        return Text()
    means = {f"expected_profit.{name}": ledger("expected_profit", name) for name in names}
    profits = [say("{profit} for {name}", profit=ledger("expected_profit", name), name=party(name)) for name in names]
    covered = (name for name in names if not is_below(ledger("expected_profit", name).value, ZERO))
    outcomes = [
        (ledger("scenario_profit", f"{each.name}.{name}"), name, each.name) for name in covered for each in scenes
    ]
    losses = sorted(
        (each for each in outcomes if is_below(each[0].value, ZERO)), key=lambda each: -magnitude(each[0].value)
    )
    worst = (
        _ONLY_ON_AVERAGE((name, where), name=party(name), loss=size_of(loss), scenario=scenario(where))
        for loss, name, where in losses[:1]
    )
    return _PROFITS(means, profits=profits) + sentences(worst)


def draw_tree(ledger: Ledger, scenes: Sequence[Scene]) -> Figure | None:
    by_name = {scene.name: scene for scene in scenes}
    running = [entry for entry in ledger.select("scheduled") if entry.symbol.value]
    decided = [say("{name} {size}", name=party(entry.name), size=entry.symbol) for entry in running]
    decided = [*(decided if len(decided) <= _MOST_NAMED + 1 else ()), say("Cost {cost}", cost=ledger("day_ahead_cost"))]

    def follows(name: str) -> list[Text]:
        scene = by_name[name]
        deeds = (
            scene.actions
            if len(scene.actions) < _MOST_NAMED
            else [say("{count} offers taken", count=str(len(scene.actions)))]
        )
        low, high = (pick(map(scene.price, scene.real.prices), key=lambda price: price.value) for pick in (min, max))
        price = say("Price {low}" if scene.real.has_one_price else "Prices {low} to {high}", low=low, high=high)
        return [
            *(deeds or [say("No offer taken")]),
            price,
            say("Balancing cost {cost}", cost=ledger("balancing_cost", name)),
        ]

    caption = say("One schedule is chosen a day ahead, and each scenario is then balanced from it.")
    return scenario_tree(scenes[0].real.stages.chances, decided, follows, caption)
