"""Stores, which buy when power is cheap and sell when it is dear."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, figure, symbol, total
from workings.optimum.constraints.storage import STORED, Storage
from workings.optimum.market import Market
from workings.studies.market.features.arbitrage import (
    price_at,
    set_stores_aside,
    show_best_trade,
    show_no_trade,
    value_empty_stores,
    without_idle_stores,
)
from workings.studies.market.features.base import Idle, Result
from workings.studies.market.features.holding import Holding
from workings.studies.market.features.levels import LEVEL_TOPIC
from workings.studies.market.features.trade_order import rank_trades, ranked_topic
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.statement import unknown_of
from workings.studies.market.steps.stretches import lowest_words
from workings.studies.market.view import View
from workings.system.blocks import Block, Role
from workings.system.system import Period, System

_MOST_REMARKED_ON = 2

EARNS = Claim(
    "store.earns",
    "{store} makes {result} of {profit}: it buys {bought} for {paid}, and sells {sold} for {received}.",
    when="those are the sums over the periods in which it charges and discharges, and the result is their difference",
)
IS_IDLE = Claim("store.idle", "{store} stays idle, and earns nothing.", when="its output is zero in every period")
CYCLES = Claim(
    "store.cycles",
    "{store} charges in {charging}, and discharges in {discharging}.",
    when="its output is negative in just the first periods, and positive in just the second",
)
ONE_WAY = Claim(
    "store.one-way",
    "In {period} it would pay {store} to charge and discharge at once, so as to waste energy. It cannot do both, so the better direction is chosen, and held while prices are found.",
    when="if it could do both at once in any period, the cost would be no higher",
)


class StorageFeature(Holding):
    constraint = Storage()
    balance = STORED
    contents = "energy"
    how_to_read_value = (
        "The value follows from the price and the efficiency, in any period in which the store is at part power."
    )
    topics = {"level": LEVEL_TOPIC, "stored_value": Topic("Value of stored energy", of="Store")}

    def starts(self, system: System) -> dict[str, Fraction]:
        return {name: store.start for name, store in system.scenario.storage.items()}

    def stated_level(self, system: System, period: Period, name: str) -> tuple[Expr, Fraction, Fraction | None]:
        store = period.scenario.storage[name]
        discharge, charge = (unknown_of(block, period) for block in period.blocks_of(name))
        rate = store.charge_efficiency * charge - discharge / store.discharge_efficiency
        if store.end is not None and system.after(period) is None:
            return rate, store.end, store.end
        return rate, store.min_energy, None if store.build else store.energy

    def read_value(self, view: View, block: Block) -> Expr:
        price, store = view.price(block.bus), view.period.scenario.storage[block.name]
        return price * store.discharge_efficiency if block.sign > 0 else price / store.charge_efficiency

    def results(self, system: System) -> Iterator[Result]:
        yield from self.level_results(system)
        yield from self.value_results(system, "stored_value")

    def notes(self, system: System) -> Mapping[str, str]:
        note = "A store's profit is the price times its output, which is negative while it charges"
        is_paid_for = any(store.hourly_capacity_cost for store in system.scenario.storage.values())
        return {"profit": note + (", less its capacity cost." if is_paid_for else ".")}

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> Iterator[str]:
        if not is_long:
            yield "level"
        yield from (f"profit.{name}" for name in system.scenario.storage)

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        for name in list(market.system.scenario.storage)[:_MOST_REMARKED_ON]:
            if stems := {entry.stem for entry in asked if entry.name == name}:
                is_gross = "profit" in stems and not market.system.scenario.storage[name].hourly_capacity_cost
                if name not in market.system.candidates or stems - {"capacity", "profit"}:
                    yield _summary(views, name, ledger("profit", name) if is_gross else None)

    def idle(self, views: Sequence[View]) -> Idle | None:
        storeless = without_idle_stores(views)
        if not storeless:
            return None
        stages = (partial(write, views=views) for write in (set_stores_aside, show_no_trade, value_empty_stores))
        set_aside, confirm, value = stages
        return Idle(storeless, set_aside, confirm, "stored_value", value)

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        reason = Text()
        if sheet.first_time("arbitrage"):
            reason += say("A store earns by arbitrage: it buys at a low price, and sells later at one that is high enough to cover any losses.")  # fmt: skip
        if (views[0].dispatch.system.is_planned or not without_idle_stores(views)) and sheet.first_time("stored value"):
            reason += _value_rule(views[0])
        if reason:
            sheet.principle("stored-value", reason, aim="Let the store buy cheap and sell dear, net of its losses")
        for view, asked in zip(views, views[0].dispatch.undecided.periods, strict=True):
            for block, own in zip(view.period.blocks, asked.blocks, strict=True):
                if block.is_store and block != own:
                    reason = ONE_WAY(view, period=periods([view]), store=party(block.name))
                    sheet.decision(
                        f"one-way.{block.name}", reason, aim="Decide when the store may charge and when discharge"
                    )

    def reason_out(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> bool:
        system = views[0].dispatch.system
        names = list(system.scenario.storage)
        is_alone = len(names) == 1 and not system.reservoirs and all(view.has_one_zone for view in views)
        return (is_alone and rank_trades(sheet, views, names[0])) or super().reason_out(sheet, views, trial)

    def margin_words(self, view: View, block: Block) -> Text:
        if block.role is Role.DISCHARGE:
            return say("For a store that discharges at part power, price equals the value of the stored energy that each {unit} sold uses up.", unit=view.units.energy.text)  # fmt: skip
        if block.role is Role.CHARGE:
            return say("For a store that charges at part power, price equals the value of the stored energy that each {unit} bought adds.", unit=view.units.energy.text)  # fmt: skip
        return Text()

    def net_output(self, view: View, name: str) -> Symbol:
        running = (block for block in view.period.blocks_of(name) if view.quantity(block).value)
        return view.element(name).equal_to(total(block.sign * view.quantity(block) for block in running))

    def explain_trade(self, sheet: Sheet, views: Sequence[View], name: str) -> None:
        if not views[0].dispatch.system.is_planned and not sheet.recall(ranked_topic(sheet, views, name)):
            show_best_trade(sheet, views, name)


def _value_rule(view: View) -> Text:
    return say(
        "Let {value:sym} be the value of one more {unit} in store. The store charges, at {charge:sym}, when the price is below "
        "{value:sym} times its charging efficiency, and discharges, at {discharge:sym}, when the price is above {value:sym} divided by its discharging efficiency. "
        "The value changes only when the store is full or {empty}.",
        empty=lowest_words(view, list(view.period.scenario.storage)),
        value=symbol(STORED.letter), unit=view.units.energy.text, charge=symbol("P", "in"), discharge=symbol("P", "out"),
    )  # fmt: skip


def _summary(views: Sequence[View], name: str, profit: Symbol | None) -> Text:
    """What a store does, or if its profit is asked for, how it comes by that."""
    charging, discharging = ([view for view in views if sign * view.element(name).value > 0] for sign in (-1, 1))
    if not charging and not discharging:
        return IS_IDLE((views, name), store=party(name))
    if not charging or not discharging:
        return Text()
    if profit:
        return _earnings(charging, discharging, name, profit)
    slots = {"charging": periods(charging), "discharging": periods(discharging)}
    return CYCLES((views, name, charging, discharging), store=party(name), **slots)


def _earnings(charging: Sequence[View], discharging: Sequence[View], name: str, profit: Symbol) -> Text:
    units = charging[0].units

    def sums(views: Sequence[View], sign: int) -> tuple[Number, Number]:
        energies = [sign * view.period.hours * view.element(name) for view in views]
        money = total(price_at(view, name) * energy for view, energy in zip(views, energies, strict=True))
        return figure(total(energies), units.energy), figure(money, units.money)

    (bought, paid), (sold, received) = sums(charging, -1), sums(discharging, 1)
    return EARNS(
        name,
        store=party(name),
        result=say("a loss" if profit.value < 0 else "a profit"),
        profit=figure(-profit if profit.value < 0 else profit, profit.unit),
        bought=bought,
        paid=paid,
        sold=sold,
        received=received,
    )
