"""The steps that every road shares: how profit is made up, the prices of an imbalance, the regrets and the seller's cost."""

from collections.abc import Callable, Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, table
from workings.derivation.text import Text, say
from workings.maths.expr import Relation, Symbol, symbol
from workings.studies.uncertainty.chances import Extent
from workings.studies.uncertainty.offer.options import Rule
from workings.studies.uncertainty.offer.view import OfferView

Q, P, PROFIT, COST, UNDER, OVER = map(symbol, "QPΩCuv")
DAY_AHEAD, BALANCING, LONG, SHORT, SETTLING = (symbol("π").marked(sup) for sup in ("DA", "B", "long", "short", "I"))
Column = tuple[str, Callable[[str], Symbol]]
_EXAMPLES = 3  # rows that stand for many scenarios

_NEGATIVE = Claim(
    "offer.negative-price",
    "At a negative price the seller pays to deliver, and is paid to buy back. It is taken to produce its output even so.",
    when="some day-ahead or imbalance price is negative",
)
_ALONE = Claim(
    "offer.alone",
    "The prices are given, so the rest of the system plays no part.",
    when="the case has other generators, loads or lines",
)


def by_scenario(view: OfferView, columns: Sequence[Column], is_whole: bool = False) -> Item:
    """A table that shows its arithmetic. Of many scenarios it has only the first few, unless `is_whole`."""
    is_sample = view.chances.extent is Extent.SUMMARISED and not is_whole
    names = view.names[:_EXAMPLES] if is_sample else view.names
    head = [_heading(label, of(names[0])) for label, of in columns]
    caption = f"The first {_EXAMPLES} of {len(view.names)} scenarios." if is_sample else ""
    return table(
        ["Scenario", *head], ([name, *(Worked(of(name)) for _, of in columns)] for name in names), caption=caption
    )


def _heading(label: str, sample: Symbol) -> Text:
    letter = symbol(sample.name.letter).marked(sample.name.sup)
    return say("{label} {letter:sym} ({unit})", label=say(label), letter=letter, unit=sample.unit.text)


def state_profit(sheet: Sheet, view: OfferView) -> None:
    """How the two markets settle, once in a document for each way of doing so."""
    price = BALANCING if view.rule is Rule.ONE_PRICE else SETTLING
    if not sheet.first_time(("offer profit", price, view.has_cost)):
        return
    what = say("the balancing price" if view.rule is Rule.ONE_PRICE else "an imbalance price")
    words = say("Here the imbalance is settled at {what} {price:sym}.", what=what, price=price)
    if sheet.first_time("two settlements"):
        words = say(
            "There are two settlements. The offer {Q:sym} is paid the day-ahead price {day_ahead:sym}. The imbalance, "
            "which is the output {P:sym} less the offer, is settled later at {what} {price:sym}.",
            Q=Q,
            P=P,
            day_ahead=DAY_AHEAD,
            what=what,
            price=price,
        )
    revenue = DAY_AHEAD * Q + price * (P - Q)
    cost = say(", after the cost {cost:sym} of its output,", cost=COST) if view.has_cost else Text()
    words += _rest_of_system(view) + say("A scenario's profit{cost} is:", cost=cost)
    line = Relation(PROFIT, "=", revenue - COST if view.has_cost else revenue)
    sheet.principle("settlement", words, line, aim="Write profit as the day-ahead sale plus the settled imbalance")


def _rest_of_system(view: OfferView) -> Text:
    scenario = view.period.scenario
    return _ALONE(view) if len(scenario.generators) > 1 or scenario.loads or scenario.lines else Text()


def probability_words(sheet: Sheet) -> Text:
    is_new = sheet.first_time("letter for probability")
    return say("Here {chance:sym} is a scenario's probability.", chance=symbol("p")) if is_new else Text()


def negative_prices(sheet: Sheet, view: OfferView) -> Text:
    is_negative = any(min(each.day_ahead, each.long) < 0 for each in view.prospect.payoffs)
    return _NEGATIVE(view) if is_negative and sheet.first_time("offer at a negative price") else Text()


def _is_new(sheet: Sheet, view: OfferView, stage: str) -> bool:
    prices = tuple((each.name, each.day_ahead, each.long, each.short) for each in view.prospect.payoffs)
    return sheet.first_time(("offer", stage, view.period.name, view.rule, prices))


def state_prices(sheet: Sheet, view: OfferView, with_regrets: bool = False) -> None:
    """The prices of a surplus and a shortage, unless they are the balancing price or the document has them."""
    if view.rule is Rule.ONE_PRICE:
        return
    words, columns = Text(), list[Column]()
    if _is_new(sheet, view, "prices"):
        if view.rule is Rule.TWO_PRICE:
            columns += [("Surplus price", view.long), ("Shortage price", view.short)]
        words = _price_words(sheet, view)
    has_regrets = with_regrets and _is_new(sheet, view, "regrets")
    if has_regrets:
        columns += [("Too little", view.under), ("Too much", view.over)]
        words += _regret_words(sheet, view)
    items: list[Item] = [of(view.names[0]) for _, of in columns]
    if columns and not view.has_fixed_prices:
        items = [by_scenario(view, columns)]
    if words:
        aim = "Find the regret of offering too little and too much" if has_regrets else "Price a surplus and a shortage"
        sheet.set_up("imbalance-prices", words, *items, aim=aim)


def _price_words(sheet: Sheet, view: OfferView) -> Text:
    if view.rule is None:
        name = view.names[0]
        return say(
            "A surplus gets {long:eq}, and a shortage pays {short:eq}.", long=view.long(name), short=view.short(name)
        )
    if not sheet.first_time("two prices"):
        return say("Find the prices of a surplus and a shortage.")
    return say(
        "Under two prices, a surplus gets {long:sym}, the lower of the day-ahead and balancing prices, "
        "and a shortage pays {short:sym}, the higher.",
        long=LONG,
        short=SHORT,
    )


def _regret_words(sheet: Sheet, view: OfferView) -> Text:
    if not sheet.first_time("regrets"):
        return say("Find the regrets of offering too little and too much.")
    return say(
        "So the regret for each {unit} offered too little is {under}, and for each {unit} too much it is {over}.",
        unit=view.units.power.text,
        under=Relation(UNDER, "=", DAY_AHEAD - LONG),
        over=Relation(OVER, "=", SHORT - DAY_AHEAD),
    )


def state_costs(sheet: Sheet, view: OfferView) -> None:
    if view.has_cost and sheet.first_time(("offer costs", view.period.name, tuple(view.costs.values()))):
        words = say("The seller's own cost depends on its output, and not on its offer.")
        grid = by_scenario(view, [("Cost", view.costs.__getitem__)])
        sheet.set_up("costs", words, grid, aim="Find the cost of each scenario's output")
