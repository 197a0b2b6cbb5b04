"""A solved settlement."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from workings.case.schema.fields import Model
from workings.derivation.ledger import Entry, Ledger, Topic, result_key, split_key
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text
from workings.errors import CaseError, NoSolution, suggest
from workings.maths.expr import Expr, Name, Number, Symbol, symbol, symbols_behind, total
from workings.maths.units import Unit
from workings.studies.accounts import Accounts
from workings.studies.base import Origin, Outcome, Stake, Task
from workings.studies.contracts.exposure import positions
from workings.studies.contracts.portfolio import Hour, ImbalancePrices, Trade, parties
from workings.studies.contracts.rules import state_rules
from workings.studies.contracts.statement import EXHIBITS, STEMS, Settlement
from workings.studies.market import solve_market
from workings.studies.market.results.trades import market_trades
from workings.studies.settlement.businesses import RECEIPT, Businesses, enter_imbalances, owner_of
from workings.studies.settlement.options import Settle, Traded, amount_unit
from workings.studies.settlement.positions import set_out_positions
from workings.studies.settlement.refusals import check_prices, check_tariffs, needs_pool_price
from workings.studies.settlement.running_costs import cost_at, is_plain, own_dispatch, units_of
from workings.studies.settlement.verdict import imbalance_words, profit_words
from workings.studies.worked_results import cite, work_out
from workings.system.system import Period


def _only_bus(period: Period, name: str, sign: int) -> str | None:
    """The bus of the element with this name, or of the generators (for a sale) or loads that it owns, if that is one bus."""
    scenario = period.scenario
    elements = scenario.generators | scenario.loads | scenario.storage
    owned = [each for each in (scenario.generators if sign > 0 else scenario.loads).values() if each.owner == name]
    buses = {scenario.bus_of(element) for element in ([elements[name]] if name in elements else owned)}
    if len(buses) != 1:
        return None
    return buses.pop() or None


def _symbols_used(needed: Sequence[Entry]) -> set[Name]:
    return {leaf.name for entry in needed for leaf in symbols_behind(entry.symbol.definition or entry.symbol)}


class SettlementOutcome(Outcome):
    def __init__(self, options: Settle, task: Task) -> None:
        topics = {"price": Topic("Price", of="Bus"), "congestion_surplus": Topic("Congestion surplus")}
        super().__init__(Ledger(topics))
        self.options, self.task, self.system = options, task, task.system
        self.taken: dict[str, Symbol] = {}  # from the market, by key
        self._drawn: list[Entry] = []  # the payments in a diagram that is all that the part asks for
        self._dispatches: dict[str, Outcome] = {}  # of a seller's own units
        self._uncosted: dict[str, str] = {}  # the parties with no net profit, and why
        check_prices(options, self.system.scenario)
        hours = [
            self._hour(period, each) for period, each in zip(self.system.periods, task.options_by_period, strict=True)
        ]
        if not parties(hours[0]):
            raise CaseError("there is nothing to settle; add contracts, or give sold and bought")
        units = self.system.units
        enter_imbalances(self.ledger, hours, options.tariff or ())
        self.settlement = Settlement(self.ledger, hours, units.money_rate if hours[0].period.name else units.money)
        if self.ledger.get("ftr_payout") and options.prices is None:
            self.ledger.add("congestion_surplus", self._take("congestion_surplus"))
        self.firms = self._enter_profits(hours)
        self.usual = list(self._usual_of_positions() if options.is_of_positions else self._usual_of_contracts())

    def _usual_of_contracts(self) -> Iterator[str]:
        yield from filter(self.ledger.select, ("pool", "contract", "net", "effective_price", "ftr_payout"))
        if any(position.options for position in positions(self.settlement.hours[0])):
            yield "payoff"

    def _usual_of_positions(self) -> Iterator[str]:
        """For those that generate or take energy, since the others are there only to sign the contracts."""
        firms, first = self.firms, self.settlement.hours[0]
        metered = [name for name, members in firms.members.items() if any(map(first.trades_of, members))]
        for name in metered or firms.members:
            if first.imbalance_prices and first.is_physical(name):
                yield f"imbalance.{name}"
            has_profit = name in firms.retailers or firms.generates(name) or name not in parties(first)
            yield f"=net_profit.{name}" if has_profit else f"=net.{name}"

    def _enter_profits(self, hours: Sequence[Hour]) -> Businesses:
        by_period = zip(self.system.periods, self.task.options_by_period, strict=True)
        tariffs = {period.name: options.tariff or {} for period, options in by_period}
        firms = Businesses(Accounts(self.ledger, hours), tariffs, self._costs(hours), self.settlement.money)
        check_tariffs(self.options, [name for name in firms.members if firms.purchases(hours[0], name)])
        firms.enter([name for name in firms.members if name not in self._uncosted])
        return firms

    def _costs(self, hours: Sequence[Hour]) -> dict[str, Callable[[Hour], Expr]]:
        """Sales that a seller's units could not make are an error only where a profit is wanted."""
        scenario, costs = self.system.scenario, dict[str, Callable[[Hour], Expr]]()
        if self.options.sold is None:
            is_cleared = any(trade.sign > 0 for trade in hours[0].trades)
            return {name: self._market_cost(name) for name in scenario.generators if is_cleared}
        for seller in self.options.sold:
            if units := units_of(scenario, seller, list(self.options.sold)):
                try:
                    costs[seller] = self._own_cost(hours, seller, units)
                except (NoSolution, CaseError) as error:
                    if self.options.is_of_positions:
                        raise
                    self._uncosted[owner_of(scenario, seller, ())] = error.cause
        return {name: cost for name, cost in costs.items() if owner_of(scenario, name, ()) not in self._uncosted}

    def _market_cost(self, name: str) -> Callable[[Hour], Expr]:
        return lambda hour: self._take("cost", name, hour.period.name)

    def _own_cost(self, hours: Sequence[Hour], seller: str, units: Sequence[str]) -> Callable[[Hour], Expr]:
        by_period = zip(hours, self.task.options_by_period, strict=True)
        outputs: dict[str, Fraction] = {hour.period.name: each.sold[seller].quantity for hour, each in by_period}
        if len(units) == 1 and all(is_plain(hour.period.scenario.generators[units[0]]) for hour in hours):
            costs = {
                hour.period.name: cost_at(hour, units[0], Number(outputs[hour.period.name], hour.amount_unit))
                for hour in hours
            }
        else:
            ledger = self._dispatches.setdefault(seller, own_dispatch(self.task, seller, units, outputs)).ledger
            by_unit = {period: [ledger("cost", unit, period) for unit in units] for period in outputs}
            costs = {period: total(each.given(each.value) for each in own) for period, own in by_unit.items()}
        return lambda hour: costs[hour.period.name]

    def _surplus(self, asked: Sequence[Entry]) -> Symbol | None:
        """The market's own, at its prices; else what is left in the pool, if sales and purchases match."""
        hours, stems = self.settlement.hours, {entry.stem for entry in asked}
        is_matched = all(not sum(trade.sign * trade.quantity.value for trade in hour.trades) for hour in hours)
        if self.options.prices is None or self.options.imbalance or not (is_matched and hours[0].trades):
            return self.ledger.get("congestion_surplus")
        left = self.ledger("pool_surplus")
        if "pool_surplus" in stems:
            return left.given(left.value)
        if "pool" not in stems:
            return None
        pools = (self.ledger("pool", name) for name in parties(hours[0]))
        return left.equal_to(total(-each for each in pools if each.value))

    @cached_property
    def market(self) -> Outcome:
        if not self.system.scenario.generators and not self.system.scenario.spot:
            raise CaseError("there is no market to take prices from; give prices, or add generators and loads")
        return solve_market(Model(), Task(self.system.with_rules(contracts={}), self.task.scope))

    def _take(self, stem: str, name: str = "", period: str = "") -> Symbol:
        """One of the market's results as a given value, noted so that the working can cite it."""
        key = result_key(stem, name, period)
        if key not in self.market.ledger.entries and (why := self.market.why_missing(key)):
            raise CaseError(f"{why}, or give prices")
        theirs = self.market.ledger.entries[key].symbol
        return self.taken.setdefault(key, theirs.given(theirs.value))

    def _hour(self, period: Period, options: Settle) -> Hour:
        scenario = period.scenario
        if options.prices is None:
            buses = period.network.buses if needs_pool_price(options, scenario) else ()
            prices = {bus: self._take("price", bus, period.name) for bus in buses}
        else:
            prices = {
                bus: symbol("π", bus, period.tag, unit=self.system.units.price).given(price)
                for bus, price in options.prices.items()
            }
            for bus in prices:
                if bus and scenario.buses and bus not in scenario.buses:
                    raise CaseError(f"prices: there is no bus {bus}; {suggest(bus, scenario.buses)}")
        for bus, price in prices.items():
            self.ledger.add("price", price, bus, period.name)
        trades = [*self._trades(period, options, options.sold, 1), *self._trades(period, options, options.bought, -1)]
        if options.imbalance is None:
            return Hour(period, prices, trades, amount_unit(self.system))
        # One unit's surplus makes up for another's shortfall, so an owner has a single imbalance.
        trades = [each._replace(party=owner_of(scenario, each.party, options.tariff or ())) for each in trades]
        both = ImbalancePrices(options.imbalance.short, options.imbalance.long)
        return Hour(period, prices, trades, amount_unit(self.system), imbalance_prices=both)

    def _trades(
        self, period: Period, options: Settle, given: Mapping[str, Traded] | None, sign: int
    ) -> Iterator[Trade]:
        """The sales (sign 1) or purchases (-1) that are given, or else the market's."""
        scenario = period.scenario
        if given is None and (scenario.generators or scenario.spot) and (scenario.loads or scenario.spot):
            at_its_prices = options.prices is None and options.imbalance is None
            yield from market_trades(
                period, lambda stem, name: self._take(stem, name, period.name), sign, at_its_prices
            )
        for name, traded in (given or {}).items():
            bus = traded.bus or _only_bus(period, name, sign)
            yield Trade(name, sign, Number(traded.quantity, amount_unit(self.system)), bus)

    @property
    def exhibits(self) -> Sequence[str]:
        return [name for name in EXHIBITS if name != "payoff" or not self.options.imbalance]

    def why_missing(self, key: str) -> str:
        stem, name, _ = split_key(key)
        if stem == "payoff":
            return "it is drawn against one pool price, and imbalance has two; give prices, or sweep a price"
        if stem == "net_profit" and self._uncosted:
            return self._uncosted.get(name) or next(iter(self._uncosted.values()))
        if stem in ("net_profit", "imbalance", "pool", "net") and (owner := self.firms.owner_of(name)) != name:
            return f"it is part of the position of its owner; ask for {stem}.{owner}"
        if stem == "imbalance" and not self.options.imbalance:
            return "at a pool price, only a party with a forward has one"
        return ""

    def stakes(self, other: Outcome) -> Sequence[Stake]:
        """Net profits, where either part is about them."""
        if not isinstance(other, SettlementOutcome) or self._uncosted or other._uncosted:
            return super().stakes(other)
        if not (self.options.is_of_positions or other.options.is_of_positions):
            return super().stakes(other)
        return [Stake(name, f"net_profit.{name}") for name in self.firms.members]

    def other_routes(self) -> Iterator[Symbol]:
        for entry in self.ledger.select("net_profit"):
            yield entry.symbol.equal_to(self.firms.from_net(entry.name, entry.period))

    @property
    def gains_unit(self) -> Unit:
        return self.ledger("pool_surplus").unit

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        """Any cost of fuel comes from a dispatch, which turns it into money itself."""
        return False

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        if keys := self._taken_for(needed, exhibits):
            theirs = self.market.ledger
            entries = list(dict.fromkeys(theirs.original(theirs.entries[key]) for key in keys))
            cite(sheet, self.market, entries, [entry.symbol for entry in entries], Origin("in the market"))
        used = _symbols_used(needed)
        for seller, own in self._dispatches.items():
            costs = [own.ledger.original(entry) for entry in own.ledger.select("cost") if entry.name]
            if costs := [entry for entry in costs if entry.symbol.name in used]:
                origin = Origin(f"in the dispatch of {seller}")
                if len(self.system.scenario.generators) > 1 and sheet.first_time("own dispatch"):
                    sheet.set_up("own-dispatch", "A seller generates its output from its own units at least cost.")
                cite(sheet, own, costs, [entry.symbol for entry in costs], origin)
        if any(entry.stem in (*STEMS, RECEIPT, "imbalance") for entry in needed):
            state_rules(sheet, self.settlement.hours[0])

    def set_out(self, sheet: Sheet, entries: Sequence[Entry]) -> Sequence[Entry]:
        return set_out_positions(sheet, self.firms, entries)

    def _taken_for(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> list[str]:
        """The keys of the market's results that this working uses."""
        used = _symbols_used(needed)
        has_rights = any(entry.stem == "ftr_payout" and entry.symbol.value for entry in needed)
        return [
            key
            for key, taken in self.taken.items()
            if taken.name in used
            or (has_rights if key == "congestion_surplus" else not needed and "payoff" in exhibits)
        ]

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        self._drawn = []
        if "money_flows" in exhibits and not asked:
            entries = self.ledger.entries.values()
            self._drawn = [
                entry for entry in entries if entry.stem in ("pool", "contract", "tariff_income") and entry.name
            ]
            if unworked := [entry for entry in self._drawn if not sheet.recall(entry.symbol)]:
                work_out(sheet, self, unworked)
        self.settlement.close(sheet, asked, exhibits, self._surplus(asked))

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        hours = self.settlement.hours
        own = profit_words(hours, self.ledger, asked) + imbalance_words(hours, self.ledger, asked)
        return own + self.settlement.conclusion(asked or self._drawn)
