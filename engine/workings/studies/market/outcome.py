"""A cleared market as an Outcome: its results, and the order in which its working is written."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice

from workings.errors import NoSolution
from workings.maths.expr import Name, Symbol, Value, total
from workings.maths.units import Unit
from workings.optimum.dispatch import dispatch
from workings.optimum.market import Market, clear
from workings.studies.base import Outcome
from workings.studies.market.book import Book
from workings.studies.market.chart import solved_chart
from workings.studies.market.costs import enter_costs, enter_quantities, enter_values
from workings.studies.market.curves import state_marginal_costs, state_marginal_values
from workings.studies.market.diagram import solved_diagram
from workings.studies.market.exhibit_names import EXHIBITS
from workings.studies.market.exhibits import show_exhibit
from workings.studies.market.factors import derive_factors, factors_topic
from workings.studies.market.large import work_large
from workings.studies.market.meaning import remarks
from workings.studies.market.money import Money, enter_prices, posted_price
from workings.studies.market.network import PeriodWorking
from workings.studies.market.posted import work_demand_at_price, work_mean_cost, work_rationing
from workings.studies.market.topics import TOPICS
from workings.studies.market.view import View, subject
from workings.studies.market.zone import Zone
from workings.working.figures import Figure
from workings.working.ledger import Entry, Ledger
from workings.working.sheet import Sheet
from workings.working.steps import derive
from workings.working.text import Text, say, sentences

# What can be worked out from a posted price alone, without knowing who generates.
_BUYERS_SIDE = {
    "price",
    "demand",
    "payment",
    "consumer_value",
    "consumer_surplus",
    "marginal_value",
    "elasticity",
    "unserved",
}


class MarketOutcome(Outcome):
    """With a `sup`, it is solved only for comparison: its symbols are marked, and it stops at costs and values."""

    def __init__(self, market: Market, sup: str = "", comparisons: bool = True) -> None:
        super().__init__(Ledger(dict(TOPICS)))
        self.market, self.system = market, market.system
        self.views = [
            View(market.dispatch, p, sup, "λ" if p.name in market.posted else "π")
            for p in market.dispatch.system.periods
        ]
        self.book = Book(self.ledger, self.views)
        enter_quantities(self.book, market)
        enter_costs(self.book, market)
        enter_values(self.book, market)
        if not sup:
            enter_prices(self.book, market)
            Money(self.book, market).enter_all()
            if comparisons:
                self._enter_comparisons()
            self.usual = self._usual()

    @cached_property
    def unlimited(self) -> "MarketOutcome | None":
        """The same market with no line limits, if any bind."""
        if not any(view.full_lines for view in self.views):
            return None
        with suppress(NoSolution):
            posted = {name: replace(price, by="sellers") for name, price in self.market.posted.items()}
            lifted = dispatch(self.market.dispatch.system.without_line_limits())
            return MarketOutcome(Market(self.system.without_line_limits(), lifted, posted), "0")
        return None

    @cached_property
    def undistorted(self) -> "MarketOutcome | None":
        """The same market with no tax and no posted price, if it has one and some load can respond."""
        if (self.market.posted or self.system.scenario.tax) and (
            self.system.has_responsive_load or self.system.scenario.price_cap is not None
        ):
            with suppress(NoSolution):
                return MarketOutcome(
                    clear(
                        self.system.with_rules(tax=Fraction(0), price_cap=None, price_floor=None, pricing="marginal")
                    ),
                    "*",
                )
        return None

    def _enter_comparisons(self) -> None:
        own = self.ledger("_net_cost")
        blank = Symbol(Name("ΔC", ("limits",)), None, own.unit)
        if self.unlimited:
            key = self.ledger.original(self.ledger.entries["_net_cost"]).key
            key = key if key in self.unlimited.ledger.entries else "_net_cost"
            self.ledger.add(
                "cost_of_constraints",
                blank.equal_to(own - self.borrow(self.unlimited, key, "0", "without line limits")),
            )
        elif not any(view.full_lines for view in self.views):
            self.ledger.add("cost_of_constraints", blank.given(Fraction(0)))
        is_rationed = any(
            view.period.fixed != period.fixed for view, period in zip(self.views, self.system.periods, strict=True)
        )
        if self.undistorted and not is_rationed and self.system.has_responsive_load:
            stem = "welfare" if self.ledger.get("welfare") else "_net_cost"
            free = self.borrow(self.undistorted, stem, "*", "for a free market")
            gap = free - self.ledger(stem) if stem == "welfare" else self.ledger(stem) - free
            self.ledger.add("deadweight_loss", Symbol(Name("DWL"), None, own.unit).equal_to(gap))

    def _usual(self) -> list[str]:
        scenario, ledger = self.system.scenario, self.ledger

        def matters(stem: str) -> bool:
            return any(entry.symbol.value for entry in ledger.select(stem))

        usual = ["output", "price"]
        usual += ["demand"] if self.system.has_responsive_load or self.market.posted else []
        usual += [
            stem
            for stem in ("unserved", "spot_bought", "spot_sold", "flow", "loss", "congestion_surplus", "tax_revenue")
            if matters(stem)
        ]
        usual += ["price_low", "price_high"] if all(view.has_one_zone for view in self.views) else []
        if len(scenario.lines) > 3 and not any(
            line.bounds != (None, None) or line.loss_factor for line in self.views[0].period.network.branches
        ):
            usual = [word for word in usual if word != "flow"]
        stepped = any(generator.offers for generator in scenario.generators.values())
        usual += ["revenue"] if stepped else ["cost"]
        usual += ["payment"] if scenario.pricing == "pay_as_bid" else []
        usual += ["emissions"] if scenario.carbon_price else []
        intervenes = bool(self.market.posted or scenario.tax)
        if ledger.get("welfare") and (intervenes or (scenario.buses[1:] and len(scenario.generators) <= 4)):
            usual += ["consumer_surplus", "profit", "welfare", "deadweight_loss"]
        if not scenario.buses[1:] and len(self.views) == 1 and (stepped or self.system.has_responsive_load):
            usual.append("curves")
        return [word for word in usual if word in EXHIBITS or ledger.select(word)]

    @property
    def exhibits(self) -> Sequence[str]:
        return EXHIBITS

    @property
    def is_hand_sized(self) -> bool:
        return self.system.is_hand_sized

    @cached_property
    def identity(self) -> Hashable:
        rules = {
            "generators",
            "loads",
            "spot",
            "pricing",
            "price_rule",
            "tax",
            "carbon_price",
            "currency",
            "power_unit",
        }
        return (
            tuple(
                (
                    p.name,
                    p.hours,
                    p.blocks,
                    p.fixed,
                    p.network,
                    self.market.posted.get(p.name),
                    *(repr(getattr(p.scenario, rule)) for rule in sorted(rules)),
                )
                for p in self.system.periods
            )
            if self.is_hand_sized
            else id(self)
        )

    @property
    def regime(self) -> Mapping[str, str]:
        states = {}
        for view in self.views:
            when = view.period.name and f" in period {view.period.name}"
            for line in (
                line for line in view.period.network.branches if line.capacity is not None and line.forced is None
            ):
                states[f"line {line.name}{when}"] = "binds" if view.shadow_price(line).value else "does not bind"
            for block in (block for block in view.period.blocks if not block.is_pinned):
                quantity = view.quantity(block).value
                state = (
                    "is marginal"
                    if view.is_free(block)
                    else "is at its maximum"
                    if quantity == block.high
                    else "is at its minimum"
                    if quantity
                    else "is at zero"
                )
                states["".join(map(str, subject(block).pieces)) + when] = state
            for limit in ("cap", "floor"):
                if getattr(view.period.scenario, f"price_{limit}") is not None:
                    posted = self.market.posted.get(view.period.name)
                    states[f"the price {limit}{when}"] = "binds" if posted and posted.by == limit else "does not bind"
        return states

    @property
    def gains(self) -> Mapping[str, Value]:
        ledger, gains = self.ledger, dict[str, Value]()
        for entry in (
            entry
            for entry in ledger.entries.values()
            if entry.stem == "owner_profit" and entry.name and not entry.period
        ):
            gains[entry.name] = entry.symbol.value
        for name, load in self.system.scenario.loads.items():
            value = ledger.get("consumer_value", name)
            gains[load.owner or name] = (
                gains.get(load.owner or name, 0) + (value.value if value else 0) - ledger("payment", name).value
            )
        return gains | {
            "The network": ledger("congestion_surplus").value,
            "The government": ledger("tax_revenue").value,
        }

    @property
    def gains_unit(self) -> Unit:
        return self.ledger("congestion_surplus").unit

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        wants = {entry.stem for entry in needed} | set(exhibits)
        wants |= {"price"} if wants & {"curves", "diagram", "congestion_surplus", "rent"} else set()
        wants |= {"flow"} if "diagram" in wants else set()
        if not wants - {"formulation", "ptdf", "capacity_cost"}:
            return
        if not self.is_hand_sized:
            if sheet.first_time((self.identity, "large")):
                work_large(sheet, self.views)
            return
        if not self._work_posted_prices(sheet, wants):
            self._work_dispatch(sheet, wants)
        for view in self.views:
            if wants & {"cost", "marginal_cost"}:
                state_marginal_costs(
                    sheet,
                    view,
                    [
                        b
                        for b in view.period.blocks
                        if b.name in view.period.scenario.generators
                        and ("marginal_cost" in wants or view.period.scenario.generators[b.name].supply)
                    ],
                )
            if wants & {"consumer_value", "marginal_value"}:
                state_marginal_values(sheet, view, view.period.blocks)
        nothing = [
            e
            for e in needed
            if e.stem in ("rent", "congestion_surplus", "cost_of_constraints") and e.symbol.definition is None
        ]
        if nothing:
            why = (
                "Buyers pay just what sellers receive"
                if self.system.scenario.pricing == "pay_as_bid" and self.unlimited
                else "No line limit binds"
            )
            sheet.step(
                "no-congestion",
                f"{why}, so:",
                *(entry.symbol for entry in nothing if not entry.period or len(self.views) < 4),
            )

    def _work_posted_prices(self, sheet: Sheet, wants: Collection[str]) -> bool:
        """True if that leaves nothing to work out about the dispatch."""
        market = self.market
        if not market.posted:
            self._note_idle_limits(sheet)
            return False
        kind = next(iter(market.posted.values())).by
        if kind == "mean_cost" and not self.system.has_responsive_load:
            return False
        if not sheet.first_time((self.identity, "posted")):
            return set(wants) <= _BUYERS_SIDE
        if kind == "mean_cost" and work_mean_cost(sheet, market, self.views):
            sheet.remember((self.identity, "dispatch"))
            return True
        for view in (view for view in self.views if view.period.name in market.posted):
            by = market.posted[view.period.name].by
            if by in ("cap", "floor"):
                self._show_limit_binds(sheet, view, by)
            (work_rationing if by == "cap" else work_demand_at_price)(sheet, market, view)
        return set(wants) <= _BUYERS_SIDE and all(price.by != "cap" for price in market.posted.values())

    def _note_idle_limits(self, sheet: Sheet) -> None:
        scenario = self.system.scenario
        limits = [
            word for word, limit in (("cap", scenario.price_cap), ("floor", scenario.price_floor)) if limit is not None
        ]
        if limits:
            sheet.step(
                "idle-limit", f"Clear the market as usual. The price {' and '.join(limits)} will turn out not to bind."
            )

    def _show_limit_binds(self, sheet: Sheet, view: View, limit: str) -> None:
        try:
            free = clear(self.system.with_rules(price_cap=None, price_floor=None))
        except NoSolution:
            sheet.step("limit-binds", f"No price clears this market on its own, so the {limit} binds.")
            return
        other = View(free.dispatch, free.system.period(view.period.name), "*")
        zone = Zone(sheet, other, other.period.network.buses)
        with sheet.section("free"):
            sheet.step("aim", f"First clear the market without the {limit}, and mark the results with a star.")
            zone.clear()
        side = "above" if limit == "cap" else "below"
        sheet.step(
            "limit-binds",
            say(
                "The price would be {:eq}, which is {} the {} of {}, so the {} binds.",
                zone.price,
                side,
                limit,
                posted_price(self.market, view),
                limit,
            ),
        )

    def _work_dispatch(self, sheet: Sheet, wants: Collection[str]) -> None:
        if self.market.posted and sheet.recall((self.identity, "dispatch")):
            return
        for n, view in enumerate(self.views):
            own, posted = set(wants), self.market.posted.get(view.period.name)
            if posted:
                own -= {"price"}
                if posted.by != "cap":
                    sheet.step("serve", "Whatever the price, the demand is served at least cost.")
            unlimited = self.unlimited.views[n] if self.unlimited and view.full_lines else None
            PeriodWorking(sheet, view, unlimited, own).work()

    def conclude(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        stems = {entry.stem for entry in asked}
        if stems & {"congestion_surplus", "operator_rent"} and self.is_hand_sized:
            self._check_surplus(sheet)
        view = self.views[0]
        congested = (
            len(self.views) == 1
            and view.full_lines
            and view.period.network.buses[2:]
            and stems & {"output", "flow", "price"}
        )
        for name in [
            *exhibits,
            *(["diagram"] if congested and self.is_hand_sized and "diagram" not in exhibits else []),
        ]:
            if name == "diagram" and self.is_hand_sized:
                priced = "diagram" in exhibits or sheet.recall(
                    (self.identity, self.ledger.original(self.ledger.select("price")[0]).key)
                )
                for each in self.views[:4]:
                    prices = (lambda bus, each=each: self.book.at(each, "price", bus)) if priced else None
                    sheet.step("diagram", "", solved_diagram(each, prices))
            elif name == "curves":
                sheet.step("curves", "", *(self._chart(each) for each in self.views[:4]))
            elif name == "ptdf" and self.is_hand_sized:
                self._show_factors(sheet)
            elif (
                name != "merit_order"
                or not self.is_hand_sized
                or not any(step.id.endswith("merit-order") for step in sheet.steps)
            ):
                show_exhibit(sheet, self.system, name)

    def _show_factors(self, sheet: Sheet) -> None:
        islands = [island for island in self.views[0].period.network.islands if island.branches]
        if not islands or not islands[0].obeys_kirchhoff:
            sheet.step("ptdf", "There are no transfer factors: they belong to lines whose flows obey Kirchhoff's laws.")
            return
        for island in islands:
            slack = self.system.slack(island.buses)
            if sheet.recall(factors_topic(island, slack)) != "above":
                derive_factors(sheet, island, slack, self.system.units.power_unit, again=True)

    def _check_surplus(self, sheet: Sheet) -> None:
        view = self.views[0]
        if self.views[1:] or self.market.posted or self.system.scenario.pricing != "marginal" or not view.full_lines:
            return
        if any(line.loss_factor for line in view.period.network.branches):
            return
        terms = (
            view.shadow_price(line) * view.power(view.direction(line) * view.flow(line).value)
            for line in view.full_lines
        )
        surplus = derive(self.ledger("congestion_surplus"), total(terms))
        sheet.step(
            "surplus-check",
            "As a check, the congestion surplus also equals the shadow price times the limit, summed over the full lines.",
            surplus,
        )

    def _chart(self, view: View) -> Figure:
        free = (
            next((v for v in self.undistorted.views if v.period.name == view.period.name), None)
            if self.undistorted
            else None
        )
        traded = (
            sum((Fraction(free.quantity(b).value) for b in free.period.blocks if b.sign > 0), Fraction(0))
            if free
            else None
        )
        return solved_chart(self.market, view, traded)

    def curves(self) -> Figure:
        return self._chart(self.views[0])

    def meaning(self, asked: Sequence[Entry]) -> Text:
        if self.views[1:] or not self.is_hand_sized:
            return Text()
        view = self.views[0]
        free_price = self.undistorted.views[0].price(view.period.network.buses[0]).value if self.undistorted else None
        return sentences(
            islice(remarks(self.market, view, self.ledger, {entry.stem for entry in asked}, free_price), 2)
        )
