"""The working of whole positions: who is short or long, and then each party's statement of profit."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say, sentences
from workings.derivation.worked_tables import ROOM_FOR_FIGURES, cell_of, cell_width
from workings.maths.expr import size_of
from workings.studies.contracts.portfolio import Hour
from workings.studies.result_steps import show_results
from workings.studies.settlement.businesses import Businesses
from workings.studies.settlement.hourly_tables import HourByHour

_MOST_NAMED = 6
_ROOM_FOR_A_SUM = ROOM_FOR_FIGURES - 20  # beside a column of items
_PROFIT = (
    "A party's net profit is all that it receives less all that it pays, and less any cost of generating. Count money "
    "received as positive."
)
_RETAIL = "A retailer's customers pay its tariff on all that they take, whatever it has contracted for."
_INTEGRATED = "The operating cost is the area under the marginal cost up to the output: a + bP gives aP + bP²/2."
_CARBON = "Operating cost includes the carbon price on what is emitted."
_NO_CAPACITY = "The cost of capacity is no operating cost, and is left out."

_SHORT = Claim(
    "position.short",
    "{party} is {amount} short, and buys that at {price}.",
    when="it lacks that much after its forwards, and that is the short price",
)
_LONG = Claim(
    "position.long",
    "{party} is {amount} long, and sells that at {price}.",
    when="it has that much left after its forwards, and that is the long price",
)
_BALANCED = Claim("position.balanced", "{party} is in balance.", when="its forwards equal its metered energy")
_UNMETERED = Claim(
    "position.unmetered",
    "{parties} {parties:has|have} no metered energy, so only {parties:its|their} forwards count.",
    when="none of them generates or takes anything",
)
_NO_COST = Claim(
    "position.no_cost",
    "No operating cost is given for {parties}, so none is counted.",
    when="each sells energy, and neither is nor owns a generator of the case",
)


def set_out_positions(sheet: Sheet, firms: Businesses, entries: Sequence[Entry]) -> list[Entry]:
    """Writes those of the entries that belong in a party's statement, and returns the others."""
    first = firms.first
    earners = _names(entries, "net_profit")
    settled = _names(entries, "imbalance")
    if first.imbalance_prices and (unmetered := [name for name in settled if not first.trades_of(name)]):
        sheet.set_up("unmetered", _UNMETERED((firms.book.views, unmetered), parties=list(map(party, unmetered))))
    if not first.period.name:
        _show_imbalances(sheet, firms, [entry for entry in entries if entry.stem == "imbalance"])
        shown = {("imbalance", name) for name in settled}
        if earners:
            _state_profit(sheet, firms, earners)
            _show_statements(sheet, firms, earners, {entry.key for entry in entries})
    else:
        names = list(dict.fromkeys([*earners, *settled]))
        for name in names:
            tables = HourByHour(firms, name, entries)
            with sheet.section(f"position {name}"):
                tables.write_energy(sheet)
                if name in earners:
                    _state_profit(sheet, firms, [name])
                    tables.write_money(sheet)
        shown = {(stem, name) for name in names for stem in ("imbalance", "pool")}
    shown |= {(item.stem, item.name) for name in earners for item in firms.items(name)}
    return [entry for entry in entries if (entry.stem, entry.name) not in shown and entry.stem != "net_profit"]


def _names(entries: Sequence[Entry], stem: str) -> list[str]:
    return list(dict.fromkeys(entry.name for entry in entries if entry.stem == stem))


def _show_imbalances(sheet: Sheet, firms: Businesses, entries: Sequence[Entry]) -> None:
    show_results(sheet, firms.book.ledger, entries, Text())
    if firms.first.imbalance_prices and 0 < len(entries) <= _MOST_NAMED:
        words = sentences(_side_words(firms.first, entry) for entry in entries)
        sheet.decision("short-or-long", words, aim="Say who is short and who is long, and so which price applies")


def _side_words(hour: Hour, entry: Entry) -> Text:
    claim = _SHORT if entry.symbol.value < 0 else _LONG if entry.symbol.value else _BALANCED
    price = hour.imbalance_price(entry.name)
    return claim((hour, entry.name), party=party(entry.name), amount=size_of(entry.symbol), price=price)


def _state_profit(sheet: Sheet, firms: Businesses, names: Sequence[str]) -> None:
    if rules := [say(rule) for rule in _profit_rules(firms, names) if sheet.first_time(rule)]:
        sheet.principle("net-profit", sentences(rules), aim="Set all that a party receives against all that it pays")
    first = firms.first
    stores = first.period.scenario.storage
    sellers = {firms.owner_of(trade.party) for trade in first.trades if trade.sign > 0 and trade.party not in stores}
    free = [name for name in names if name in sellers and not firms.generates(name)]
    if free and sheet.first_time(("no operating cost", *free)):
        sheet.set_up("no-cost", _NO_COST((first, free), parties=list(map(party, free))))


def _profit_rules(firms: Businesses, names: Sequence[str]) -> Iterator[str]:
    scenario = firms.first.period.scenario
    units = [
        unit
        for name, unit in scenario.generators.items()
        if any(firms.generates(each) and each in (name, unit.owner) for each in names)
    ]
    yield _PROFIT
    if not set(names).isdisjoint(firms.retailers):
        yield _RETAIL
    if any(unit.marginal_cost and unit.marginal_cost[1] for unit in units):
        yield _INTEGRATED
    if scenario.carbon_price and any(unit.emissions for unit in units):
        yield _CARBON
    if any(unit.hourly_capacity_cost for unit in units):
        yield _NO_CAPACITY


def _show_statements(sheet: Sheet, firms: Businesses, names: Sequence[str], needed: set[str]) -> None:
    """One hour: a row for each item, and under each party's items their sum."""
    ledger, rows, sums = firms.book.ledger, list[list[object]](), []
    for name in names:
        for position, item in enumerate(firms.items(name)):
            amount = ledger(item.stem, item.name)
            cell = Worked(amount) if f"{item.stem}.{item.name}" in needed else amount
            if item.stem == "pool" and isinstance(cell, Worked):
                cell = cell_of(amount) or cell
            rows.append([party(name) if len(names) > 1 and not position else None, item.label, cell])
        profit = ledger("net_profit", name)
        sums.append(len(rows))
        rows.append([None, say("Net profit"), Worked(profit, is_bare=cell_width(Worked(profit)) > _ROOM_FOR_A_SUM)])
    whose = party(names[0]) if len(names) == 1 else say("each party")
    sheet.calculation(
        "net_profit",
        say("Draw up the account of {whose}.", whose=whose),
        table(["Party", "Item", headed("Amount", firms.money)], rows, sums),
        aim="Find each receipt and cost, and the net profit",
    )
