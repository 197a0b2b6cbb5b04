"""The offer of greatest expected profit: by the mean price gap, by the critical fractile, or by the slope between outputs."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Table, Worked, headed, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Expr, Number, Relation, Symbol, total
from workings.maths.units import RATIO
from workings.studies.uncertainty.chances import Extent
from workings.studies.uncertainty.offer.options import Rule
from workings.studies.uncertainty.offer.prospect import ZERO, Payoff, Prospect
from workings.studies.uncertainty.offer.results import fractile_of
from workings.studies.uncertainty.offer.settling import (
    BALANCING,
    DAY_AHEAD,
    OVER,
    UNDER,
    probability_words,
    state_prices,
)
from workings.studies.uncertainty.offer.view import OfferView, stated

_CHOOSE = "Choose the offer at which expected profit stops rising"

_NOTHING = Claim(
    "offer.nothing",
    "Expected profit does not rise with the offer even at the start, so offer nothing.",
    when="no offer has a greater expected profit than none",
)
_ALL = Claim(
    "offer.all",
    "Expected profit rises all the way, so offer the whole capacity.",
    when="every smaller offer has a lower expected profit",
)
_TURNS = Claim(
    "offer.turns",
    "The slope is positive up to {offer} and not beyond, so expected profit is greatest there.",
    when="a smaller offer has a lower expected profit, and a larger one has no more",
)
_DEARER = Claim(
    "offer.dearer",
    "On average the {market} price is the higher, so {advice}.",
    when="that market's price has the higher mean",
)
_EVEN = Claim("offer.even", "On average the two prices are equal.", when="their means are")
_TIE = Claim(
    "offer.tie",
    "Every offer from {first} to {last} does equally well, and the least is taken.",
    when="the objective is the same over that range, and lower outside it",
)
_DEPENDENT = Claim(
    "offer.dependent",
    "With fixed regrets, the offer would be the output whose cumulative probability first reaches the critical fractile {fractile}. "
    "Here they vary with the output, so each scenario must be weighed by its own.",
    when="the mean regrets are not the same at every output",
)
_INDEPENDENT = Claim(
    "offer.independent",
    "On average the regrets are the same whatever the output, so take their expected values.",
    when="the mean regrets are the same at every output",
)
_REACHES = Claim(
    "offer.reaches",
    "The cumulative probability first reaches {fractile} at an output of {offer}, so offer that.",
    when="the chance of that output or less is at least the fractile, and the chance of less is below it",
)


def tie_words(view: OfferView, prospect: Prospect) -> Text:
    if prospect.best == prospect.last_best:
        return Text()
    return _TIE((view, prospect.is_cautious), first=view.power(prospect.best), last=view.power(prospect.last_best))


def work_neutral(sheet: Sheet, view: OfferView, offer: Symbol) -> None:
    """Finds `offer`, which is the best for a seller that minds only the mean."""
    if view.rule is Rule.ONE_PRICE:
        words = _by_price_gap(sheet, view)
    else:
        state_prices(sheet, view, with_regrets=True)
        _state_rule(sheet, view)
        words = _by_slopes(sheet, view) if view.prospect.fractile is None else _by_fractile(sheet, view)
    prospect = view.prospect.neutral
    source = view.point(prospect.best)
    line = offer.equal_to(source) if isinstance(source, Symbol) else offer
    sheet.decision("offer", words + tie_words(view, prospect), line, aim=_CHOOSE)


def _mean(view: OfferView, mean: Symbol, of: Callable[[str], Symbol], noun: str) -> tuple[Symbol, list[Item]]:
    """The expected value and its working. What is the same in every scenario stands for itself."""
    if len({of(name).name for name in view.names}) == 1:
        return of(view.names[0]), []
    return mean.equal_to(view.chances.mean(of)), view.chances.work_mean(mean, of, say(noun))


def _by_price_gap(sheet: Sheet, view: OfferView) -> Text:
    if sheet.first_time("one price"):
        words = say(
            "Under one price, each {unit} offered earns the day-ahead price in place of the balancing price, whatever the "
            "output. So expected profit is a straight line in the offer, whose slope {slope:sym} is the mean of {gap}, "
            "and it is greatest at one end. The offer is a bet on the prices, in which the forecast of output plays no part.",
            unit=view.units.power.text,
            slope=view.price("m"),
            gap=DAY_AHEAD - BALANCING,
        )
        sheet.principle("one-price", words, aim="See that under one price expected profit is linear in the offer")
    ahead, first = _mean(view, view.price("π", "mean").marked("DA"), view.day_ahead, "day-ahead price")
    later, second = _mean(view, view.price("π", "mean").marked("B"), view.balancing, "balancing price")
    slope = view.price("m").equal_to(ahead - later)
    aim = "Compare the expected day-ahead and balancing prices"
    words = say(aim + ".") + (probability_words(sheet) if first or second else Text())
    sheet.set_up("price-gap", words, *first, *second, slope, aim=aim)
    if not slope.value:
        return _EVEN(view)
    if slope.value > 0:
        return _DEARER(view, market=say("day-ahead"), advice=say("offer the whole capacity, and buy back any shortage"))
    return _DEARER(view, market=say("balancing"), advice=say("offer nothing, and sell all the output as a surplus"))


def _state_rule(sheet: Sheet, view: OfferView) -> None:
    if sheet.first_time("newsvendor"):
        words = say(
            "This is the newsvendor problem. One more {unit} offered gains {under:sym} if the output turns out higher than "
            "the offer, and loses {over:sym} if not. Raise the offer as long as the expected gain exceeds the expected loss.",
            unit=view.units.power.text,
            under=UNDER,
            over=OVER,
        )
        sheet.principle("newsvendor", words, aim="Weigh the expected gain from one more unit against its expected loss")


def work_fractile(sheet: Sheet, view: OfferView) -> Symbol:
    """The critical fractile, which the view must have."""
    fractile = fractile_of(view)
    assert fractile
    state_prices(sheet, view, with_regrets=True)
    under, first = _mean(view, view.price("E[u]"), view.under, "regret of too little")
    over, second = _mean(view, view.price("E[v]"), view.over, "regret of too much")
    if first:
        sheet.set_up(
            "mean-regrets",
            _INDEPENDENT(view) + probability_words(sheet),
            *first,
            *second,
            aim="Find the expected regrets",
        )
    words = say("Find the critical fractile.")
    if sheet.first_time("critical fractile"):
        chance, u, v = fractile.given(None), under.given(None), over.given(None)
        words = say(
            "If {chance:sym} is the chance that the output is no more than the offer, the expected gain and loss balance "
            "when {balance}. That value is the critical fractile.",
            chance=chance,
            balance=Relation((1 - chance) * u, "=", chance * v),
        )
    sheet.set_up("fractile", words, fractile.equal_to(under / (under + over)), aim="Find the critical fractile")
    sheet.remember(view.topic("critical_fractile"))
    return fractile


def _by_fractile(sheet: Sheet, view: OfferView) -> Text:
    fractile, best = work_fractile(sheet, view), view.prospect.neutral.best
    levels, so_far = dict[Fraction, Symbol](), list[Expr]()
    for n, (output, group) in enumerate(view.prospect.by_output.items(), 1):
        chance = view.symbol("F", str(n), unit=RATIO).equal_to(total([*so_far, *(view.chances[e.name] for e in group)]))
        levels[output], so_far = chance, [stated(chance)]
    outputs, is_many = list(levels), view.chances.extent is Extent.SUMMARISED
    place = outputs.index(best)
    shown = outputs[max(place - 1, 0) : place + 2] if is_many else outputs
    rows = [[view.power(x), stated(levels[x]) if is_many else Worked(levels[x])] for x in shown]
    grid = table([headed("Output", view.units.power), "Cumulative probability"], rows, [shown.index(best)])
    aim = "Add up the probabilities from the lowest output"
    sheet.set_up(
        "cumulative", say(aim + (". Only the rows near the fractile are shown." if is_many else ".")), grid, aim=aim
    )
    return _REACHES(view, fractile=fractile, offer=view.power(best))


def _by_slopes(sheet: Sheet, view: OfferView) -> Text:
    prospect = view.prospect.neutral
    words = Text()
    if prospect.common_regrets is None and sheet.first_time("no fractile"):
        words = _DEPENDENT(view, fractile=UNDER / (UNDER + OVER))
    if sheet.first_time("slope of expected profit"):
        words += say(
            "The expected gain less the expected loss is the slope of expected profit, which changes only at an output."
        )
    else:
        words += say("Find the slope of expected profit between the outputs.")
    if view.chances.extent is Extent.WORKED:
        items: Sequence[Item] = [_whole_slopes(view)]
    elif view.chances.extent is Extent.TABULATED:
        words += say(
            "It starts from the mean of {under:sym}, and falls by probability × ({both}) as each scenario turns short.",
            under=UNDER,
            both=UNDER + OVER,
        )
        items = _falling_slopes(view)
    else:
        words += say("Sort the scenarios by output, and add up each side. Only the rows near the best offer are shown.")
        items = [_slopes_near_best(view)]
    sheet.set_up("slopes", words, *items, aim="Find the slope of expected profit between the outputs")
    if not prospect.best:
        return _NOTHING(view)
    return _ALL(view) if prospect.best == prospect.capacity else _TURNS(view, offer=view.power(prospect.best))


def _stretches(view: OfferView) -> Iterator[tuple[str, Fraction, Text]]:
    """Each range of offers between two outputs: its number, its start and its words."""
    unit = view.units.power._replace(text="")
    for n, (low, high) in enumerate(pairwise(view.prospect.ends), 1):
        start, end = (Number(x, unit) for x in (low, high))
        yield str(n), low, say("{start} to {end}", start=start, end=end)


def _slope_table(view: OfferView, middle: Sequence[str], rows: Sequence[Sequence[object]]) -> Table:
    return table([headed("Offer", view.units.power), *middle, headed("Slope", view.units.price)], rows)


def _sides(view: OfferView, low: Fraction) -> tuple[list[Payoff], list[Payoff]]:
    """The scenarios with a surplus just above this offer, and those with a shortage."""
    payoffs = view.prospect.payoffs
    return [each for each in payoffs if each.output > low], [each for each in payoffs if each.output <= low]


def _whole_slopes(view: OfferView) -> Table:
    rows = []
    for number, low, words in _stretches(view):
        long, short = _sides(view, low)
        gains = [view.chances.weighted(each.name, view.under(each.name)) for each in long]
        losses = [-view.chances.weighted(each.name, view.over(each.name)) for each in short]
        slope = view.price("m", number).equal_to(total([*gains, *losses]))
        rows.append([words, listing([each.name for each in short], last=", ") or say("none"), Worked(slope)])
    return _slope_table(view, ["Short in"], rows)


def _falling_slopes(view: OfferView) -> list[Item]:
    slope, items = _mean(view, view.price("E[u]"), view.under, "regret of too little")
    rows = []
    for number, low, words in _stretches(view):
        names = [each.name for each in view.prospect.payoffs if each.output == low]
        falls = [-view.chances.weighted(name, view.under(name) + view.over(name)) for name in names]
        slope = view.price("m", number).equal_to(total([slope, *falls]))
        rows.append([words, listing(names, last=", ") or say("none"), Worked(slope)])
        if slope.value < 0:
            break
    return [*items, _slope_table(view, ["Turns short"], rows)]


def _slopes_near_best(view: OfferView) -> Table:
    place, rows = view.prospect.ends.index(view.prospect.neutral.best), []
    for number, low, words in list(_stretches(view))[max(place - 2, 0) : place + 2]:
        long, short = _sides(view, low)
        gain = view.price("G", number, value=sum((each.probability * each.regrets[0] for each in long), ZERO))
        loss = view.price("L", number, value=sum((each.probability * each.regrets[1] for each in short), ZERO))
        rows.append([words, gain, loss, Worked(view.price("m", number).equal_to(gain - loss))])
    return _slope_table(view, [headed(f"Expected {side}", view.units.price) for side in ("gain", "loss")], rows)
