"""The working of whether each party's contracts hedge its trade."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, named_periods, say, sentences
from workings.maths.expr import Number, Value, symbol, total
from workings.maths.units import Unit
from workings.optimum.programme import ZERO
from workings.studies.contracts.exposure import Position, positions
from workings.studies.contracts.portfolio import Hour
from workings.studies.contracts.risks import end_of_gain, follows_level, one_sided_risk, protection, risk_remarks

_MOST_PARTIES = 6
_MOST_PERIODS = 4
_OPEN_QUANTITY = (
    "To judge a hedge, hold the quantities as they are, and count as positive each one on which the party gains when the "
    "price rises. What does not cancel is left open to the price."
)

_PERFECT = Claim(
    "contract.perfect",
    "The hedge is perfect for {parties}, whose contracts exactly offset {parties:its|their} trade.",
    when="in every period, no change of price changes their net positions",
)
_PROTECTED = Claim(
    "contract.protected",
    "{party} is protected against a {move} in the price {beyond} {strike}, and can still gain if the price is {other} that.",
    when="in every period, its net position is level beyond that price, never lower elsewhere, and somewhere higher",
)
_COLLARED = Claim(
    "contract.collared",
    "{party} is protected against a {move} in the price {beyond} {strike}, but gains nothing more once the price is {other} {end}.",
    when="in every period it is so protected, and its net position is level beyond the second price too",
)
_ONLY_LOCATION = Claim(
    "contract.only_location_risk",
    "{parties} still {parties:bears|bear} location risk, the risk that prices at different buses move apart.",
    when="a rise in every price never changes the net position of each, but in some period a rise in one does",
)
_EXPOSED = Claim(
    "contract.exposed",
    "{parties} {parties:is|are} still exposed to the price.",
    when="in some period, a change of price changes the net position of each",
)
_EXPOSED_BEYOND = Claim(
    "contract.exposed_beyond",
    "{party} is still exposed to the price, but only {beyond} {strike}.",
    when="in every period, its net position is level up to that price, and changes just beyond it",
)


def _judged(hour: Hour, names: Collection[str]) -> list[Position]:
    return [position for position in positions(hour) if position.party in names][:_MOST_PARTIES]


def hedge_verdict(hours: Sequence[Hour], names: Collection[str]) -> Text:
    by_party: dict[str, list[Position]] = {}
    for position in (position for hour in hours for position in _judged(hour, names)):
        by_party.setdefault(position.party, []).append(position)
    singly, groups = [], {claim: list[str]() for claim in (_PERFECT, _ONLY_LOCATION, _EXPOSED)}
    for name, own in by_party.items():
        if words := _protection_words(own) or _one_sided_words(own):
            singly.append(words)
        else:
            groups[_verdict_on(own)].append(name)
    verdicts = [claim((hours, who), parties=list(map(party, who))) for claim, who in groups.items() if who]
    return sentences([*singly, *verdicts])


def _verdict_on(own: Sequence[Position]) -> Claim:
    """`own` is one party's position in each period."""
    if not any(each.follows for each in own):
        return _PERFECT
    return _EXPOSED if any(map(follows_level, own)) else _ONLY_LOCATION


def _protection_words(own: Sequence[Position]) -> Text:
    """Empty unless the party has the same protection in every period."""
    ranges = {(level.low, level.high) if level else None for level in map(protection, own)}
    ends = ranges.pop()
    if ranges or ends is None:
        return Text()
    low, high = ends
    move, beyond, other = map(say, ("fall", "below", "above") if low is None else ("rise", "above", "below"))
    strike = own[0].hour.rate(low or high or ZERO)
    name, stops = party(own[0].party), set(map(end_of_gain, own))
    if len(stops) == 1 and (stop := stops.pop()) is not None:
        end = own[0].hour.rate(stop)
        return _COLLARED(own, party=name, move=move, beyond=beyond, strike=strike, other=other, end=end)
    return _PROTECTED(own, party=name, move=move, beyond=beyond, strike=strike, other=other)


def _one_sided_words(own: Sequence[Position]) -> Text:
    """Empty unless the party is exposed on the same side of the same price in every period."""
    ranges = {(risk.low, risk.high) if risk else None for risk in map(one_sided_risk, own)}
    ends = ranges.pop()
    if ranges or ends is None:
        return Text()
    low, high = ends
    beyond, strike = say("below" if low is None else "above"), own[0].hour.rate(low or high or ZERO)
    return _EXPOSED_BEYOND(own, party=party(own[0].party), beyond=beyond, strike=strike)


def show_hedges(sheet: Sheet, hours: Sequence[Hour], names: Collection[str], money: Unit) -> None:
    """Periods with the same risks are judged once, by the first of them."""
    by_risks: dict[Text, list[Hour]] = {}
    for hour in hours:
        by_risks.setdefault(sentences(risk_remarks(each, money) for each in _judged(hour, names)), []).append(hour)
    groups = list(by_risks.items())[:_MOST_PERIODS]
    # An option counts only beyond its strike, so it is netted apart, range by range.
    tabulated = [each for _, same in groups for each in _judged(same[0], names) if not each.options]
    if any(map(_needs_table, tabulated)) and sheet.first_time(grid := _exposure_table(tabulated, len(groups) > 1)):
        sheet.set_up("hedges", _netting_words(sheet), grid, aim="Net the quantities that depend on each price")
    mixed = [each for _, same in groups for each in _judged(same[0], names) if _needs_ranges(each)]
    if mixed and sheet.first_time(grid := _range_table(mixed, len(groups) > 1)):
        reason = _netting_words(sheet) + say("An option counts only at the prices at which it is exercised.")
        sheet.set_up("options", reason, grid, aim="Net the quantities in each range of the price")
    for risks, same in groups:
        when = (
            say("In {periods}:", periods=named_periods(hour.period.name for hour in same))
            if len(by_risks) > 1
            else Text()
        )
        if risks:
            sheet.decision("risks", when + risks, aim="Say what risk each party is left with")
    if len(groups) < len(by_risks):
        sheet.set_up("other-periods", "The other periods are judged in the same way.")


def _netting_words(sheet: Sheet) -> Text:
    return say(_OPEN_QUANTITY if sheet.first_time(_OPEN_QUANTITY) else "Find what is left open to the price.")


def _needs_ranges(position: Position) -> bool:
    """For an option beside another contract, where only one price matters."""
    has_several = len(position.hour.sides(position.party)) > 1
    return bool(position.options) and has_several and position.follows_gauge


def _range_table(judged: Sequence[Position], with_periods: bool) -> Table:
    hour = judged[0].hour
    head = ["Period", "Party", "Price", *(headed(label, hour.amount_unit) for label in ("Trade", "Contracts", "Open"))]
    rows = (
        [each.hour.period.name if with_periods else "", party(each.party), *cells]
        for each in judged
        for cells in _range_cells(each)
    )
    return table(head, rows)


def _range_cells(position: Position) -> Iterator[list[Text | Number | Worked]]:
    """A row for the prices below, between and above the strikes."""
    kinks, rate = position.kinks, position.hour.rate
    ranges = [
        (say("below {high}", high=rate(kinks[0])), kinks[0] - 1),
        *((say("{low} to {high}", low=rate(low), high=rate(high)), (low + high) / 2) for low, high in pairwise(kinks)),
        (say("above {low}", low=rate(kinks[-1])), kinks[-1] + 1),
    ]
    physical = sum((each.amount for each in position.exposures if not each.by_contract), ZERO)
    firm = [each.amount for each in position.exposures if each.by_contract and each.amount]
    for words, price in ranges:
        yield [words, *_netted(physical, [*firm, *position.option_amounts(price)], position.hour.amount_unit)]


def _needs_table(position: Position) -> bool:
    """Not for one trade and one contract at the same price."""
    buses = _buses_in_play(position)
    return len(buses) > 1 or any(len(position.amounts_at(bus, by_contract=True)) > 1 for bus in buses)


def _buses_in_play(position: Position) -> list[str | None]:
    return list(dict.fromkeys(each.bus for each in position.exposures if each.amount))


def _exposure_table(judged: Sequence[Position], with_periods: bool) -> Table:
    unit = judged[0].hour.amount_unit
    head = ["Period", "Party", "Bus", *(headed(label, unit) for label in ("Trade", "Contracts", "Open"))]
    rows = (
        [each.hour.period.name if with_periods else "", party(each.party), bus or "", *_exposure_cells(each, bus)]
        for each in judged
        for bus in _buses_in_play(each)
    )
    return table(head, rows)


def _exposure_cells(position: Position, bus: str | None) -> list[Number | Worked]:
    physical, _ = position.by_bus[bus]
    return _netted(physical, position.amounts_at(bus, by_contract=True), position.hour.amount_unit)


def _netted(physical: Value, amounts: Sequence[Value], unit: Unit) -> list[Number | Worked]:
    """The physical quantity, that under contracts, and their sum."""
    terms, contracts = [Number(amount, unit) for amount in amounts], sum(amounts, ZERO)
    added = Worked(symbol("Q", unit=unit).equal_to(total(terms))) if len(terms) > 1 else Number(contracts, unit)
    return [Number(physical, unit), added, Number(physical + contracts, unit)]
