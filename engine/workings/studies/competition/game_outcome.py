"""What every game shares once the firms' outputs and the price are known: the accounts, and the comparison with competition."""

from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.errors import Disagreement
from workings.maths.expr import Number, Value, size_of, symbol
from workings.optimum.dispatch import dispatch
from workings.optimum.market import Market, Posted, PostedBy, clear
from workings.studies.base import Origin, Outcome
from workings.studies.competition.contracted_profit import profit_words, show_profits
from workings.studies.competition.firm import Firm
from workings.studies.competition.firm_dispatch import dispatch_within, share_within
from workings.studies.competition.game import Game
from workings.studies.competition.market_power import (
    concentration_words,
    enter_loss_triangle,
    enter_market_power,
    work_efficient_output,
)
from workings.studies.competition.price_takers import work_price_takers
from workings.studies.market.methods.catalogue import work_price
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.results.comparisons import enter_loss_against, enter_loss_against_part, surplus_stem
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.marginal_curves import (
    differentiate_utilities,
    state_marginal_costs,
    state_marginal_values,
)
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.standings import LimitKind, Standing, Thing
from workings.system.blocks import Block

_QUANTITIES = ("output", "demand", "spot_bought", "spot_sold")
_LOSS = "The deadweight loss is the total surplus under perfect competition, less that here."
_BELOW_CAP = Claim("games.below-cap", "The price is below the cap of {cap}.", when="it is")
_DEARER = Claim(
    "games.above-competitive", "Perfect competition would give a lower price, {fair}.", when="the market study does"
)
_MARKED_UP = Claim(
    "games.marked-up",
    "Perfect competition would give a price of {fair}, so market power adds {markup}.",
    when="the market study gives that price, which is lower by that much",
)
_CHEAPER = Claim(
    "games.below-competitive", "Perfect competition would give a higher price, {fair}.", when="the market study does"
)
_AS_CHEAP = Claim(
    "games.at-competitive", "Perfect competition would give the same price.", when="the market study does"
)
_WASTE = Claim(
    "games.deadweight-loss",
    "Total surplus is {loss} less than under perfect competition: that is the deadweight loss.",
    when="the market study's total surplus is more by that much",
)
_NO_WASTE = Claim(
    "games.no-deadweight-loss",
    "Total surplus is the same as under perfect competition, so there is no deadweight loss.",
    when="the market study has the same total surplus",
)
_NEGATIVE_WASTE = Claim(
    "games.negative-deadweight-loss",
    "Total surplus is {loss} more than under perfect competition, so the deadweight loss is negative.",
    when="the market study's total surplus is less by that much",
)


def _market_at(game: Game, outputs: Sequence[Fraction], price: Fraction) -> Market:
    """The market with the firms' outputs pinned. Raises Disagreement unless it clears at this price."""
    chosen: dict[Block, Value] = {}
    for firm, output in zip(game.firms, outputs, strict=True):
        chosen |= dispatch_within(game, firm, output)
    found = dispatch(
        game.system.with_blocks(lambda _, block: block.pinned(chosen[block]) if block in chosen else block)
    )
    bus = game.period.network.buses[0]
    low, high = found.price_range(bus, game.period) or [found.price(bus, game.period)] * 2
    if (low is not None and price < low) or (high is not None and price > high):
        raise Disagreement("the buyers would not take these outputs at this price; please report this case as a fault")
    return Market(game.system, found, {"": Posted(price, PostedBy.SELLERS)})


def _standing(firm: Firm, output: Value) -> Standing:
    if output == firm.most:
        return Standing.AT_CAPACITY
    if output > firm.least:
        return Standing.BETWEEN_LIMITS
    return Standing.AT_MINIMUM if output else Standing.OUT_OF_MARKET


class GameOutcome(MarketOutcome):
    """A subclass writes the working that finds the firms' outputs and the price."""

    needs_marginal_costs = True

    def __init__(self, game: Game, outputs: Sequence[Fraction], price: Fraction) -> None:
        self.game = game
        super().__init__(_market_at(game, outputs, price), comparisons=False)
        self.view, self.price = self.views[0], self.ledger("price")
        self.outputs = {
            firm: replace(firm.output, amount=output, unit=self.system.units.power)
            for firm, output in zip(game.firms, outputs, strict=True)
        }
        self.competitive = MarketOutcome(clear(game.system), "*")
        competitive_price = self.competitive.views[0].price(game.period.network.buses[0])
        enter_market_power(self.ledger, self.system, self.outputs, competitive_price)
        self._enter_deadweight_loss()
        if any(firm.cover for firm in game.firms):
            reason = self.ledger.topics["profit"].reason
            self.book.explain("profit", f"{reason} It leaves out the contracts, which are settled separately.")
        has_owners = any(len(firm.units) > 1 for firm in game.firms)
        usual = ["output", "price", "owner_profit" if has_owners else "profit"]
        self.usual = usual + [word for word in ("contract", "net") if self.ledger.select(word)]

    def _enter_deadweight_loss(self) -> None:
        ledger, rival = self.ledger, self.competitive
        stem, sign = surplus_stem(ledger)
        loss = symbol("DWL", unit=self.system.units.money_rate).given(
            sign * (rival.ledger(stem).value - ledger(stem).value)
        )
        self._is_loss_a_triangle = len(self.outputs) == 1 and enter_loss_triangle(
            ledger, self.game, self.outputs[self.game.firms[0]], loss
        )
        if not self._is_loss_a_triangle:
            enter_loss_against(self, rival, Origin("under perfect competition"))
            self.book.explain("deadweight_loss", _LOSS)

    def compare_with(self, earlier: Outcome, origin: Origin) -> None:
        """If that part is this market under perfect competition, its figures need no star as well."""
        super().compare_with(earlier, origin)
        if earlier.identity != self.competitive.identity:
            return
        fair = self.ledger("competitive_price")
        if (price := earlier.ledger.entries.get("price")) and price.symbol.value == fair.value:
            theirs = self.borrow(earlier, earlier.ledger.original(price).key, origin.part, origin)
            self.ledger.rework("markup", self.ledger("markup").equal_to(self.price - theirs))
            reason = self.ledger.topics["markup"].reason
            self.book.explain("markup", f"{reason} That is the price of part {origin.part}.")
        if not self._is_loss_a_triangle:
            enter_loss_against_part(self, earlier, origin, "the market under perfect competition")

    @property
    def exhibits(self) -> Sequence[str]:
        return [name for name in super().exhibits if name not in ("formulation", "schedule")]

    @property
    def cues(self) -> Mapping[str, str]:
        return {"competitive_price": r"perfect(ly)? competit|competitive (price|market|outcome)"}

    @property
    def premise(self) -> Text:
        return self.game.premise

    @cached_property
    def identity(self) -> Hashable:
        found = self.price.value, *self.outputs.values()
        return type(self).__name__, self.competitive.identity, self.game.firms, found

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        return {
            Thing(f"firm {firm.name}", LimitKind.OUTPUT, firm.name): _standing(firm, output.value)
            for firm, output in self.outputs.items()
        }

    @property
    def aim(self) -> str:
        """The rules of the game, as an instruction."""
        if len(self.game.firms) == 1:
            return "Choose the output with the most profit, knowing that it moves the price"
        return "Let each firm choose its best output, taking its rivals' as given (Cournot)"

    def principle(self, sheet: Sheet) -> Text:
        """The rules of the game, in full the first time."""
        raise NotImplementedError

    def play(self, sheet: Sheet) -> None:
        """Works out the firms' outputs and the price."""
        raise NotImplementedError

    def verdict(self) -> Text:
        """What the firms end up doing, with its numbers."""
        raise NotImplementedError

    def chart(self, with_loss: bool = False) -> Figure:
        """`with_loss` shades the deadweight loss, where the chart has a place for it."""
        raise NotImplementedError

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        stems = {entry.stem for entry in needed}
        self._work_equilibrium(sheet, {entry.name for entry in needed if entry.stem == "output"})
        if "curves" in exhibits and "deadweight_loss" not in stems:
            self._show_chart(sheet, with_loss=False)
        followers = self.game.followers(self.game.firms)
        names = {"", *(block.name for block in followers)}
        is_followed = any(entry.stem in _QUANTITIES and entry.name in names for entry in needed)
        if is_followed and sheet.first_time((self.identity, "followed")):
            work_price_takers(sheet, self.view, followers, self.outputs.values(), self.price)
        self._state_curves(sheet, stems)
        if "flow" in stems:
            work_flows(sheet, self.view, self.view.period.network)
        if "_efficient_output" in stems:
            work_efficient_output(sheet, self.game, self.outputs[self.game.firms[0]], self.ledger("_efficient_output"))
        if "competitive_price" in stems:
            self.work_competitive_price(sheet)

    def _state_curves(self, sheet: Sheet, stems: Set[str]) -> None:
        """The marginal costs and values that the results need, and the equilibrium did not."""
        open_view, stated = self.competitive.views[0], self._blocks_with_costs()
        if stems & {"cost", "marginal_cost"}:
            state_marginal_costs(sheet, open_view, [each for each in open_view.period.blocks if each not in stated])
        if stems & {"consumer_value", "marginal_value"}:
            state_marginal_values(sheet, open_view, open_view.period.blocks)

    def _work_equilibrium(self, sheet: Sheet, wanted: Collection[str]) -> None:
        """Or cites it, with the outputs of the `wanted` units."""
        source = sheet.recall((self.identity, "played"))
        if source is None:
            sheet.remember((self.identity, "played"))
            sheet.principle("principle", self.principle(sheet), aim=self.aim)
            differentiate_utilities(sheet, self.competitive.views[0], self.game.period.blocks)
            if self.needs_marginal_costs:
                state_marginal_costs(sheet, self.competitive.views[0], self._blocks_with_costs())
            self.play(sheet)
            self._check_cap(sheet)
            self.work_units(sheet)
        elif not source.is_above:
            known = [name for firm in self.outputs if len(firm.units) > 1 for name in firm.units]
            if sheet.recall((self.identity, "followed")) == source:
                known += dict.fromkeys(block.name for block in self.game.followers(self.game.firms))
            units = (self.view.element(name) for name in known if name in wanted)
            sheet.set_up("equilibrium", citation(source, [*self.outputs.values(), *units, self.price]))
            self._check_cap(sheet)

    def _check_cap(self, sheet: Sheet) -> None:
        if words := self._below_cap():
            sheet.check("cap", words, aim="Check the price against the cap")

    def _below_cap(self) -> Text:
        cap = self.system.scenario.price_cap
        if cap is None or self.price.value >= cap:
            return Text()
        return _BELOW_CAP(self.game, cap=Number(cap, self.price.unit))

    def _blocks_with_costs(self) -> list[Block]:
        """All but the price takers whose supply curves can be used as they are given."""
        scenario = self.system.scenario
        if scenario.tax or scenario.carbon_price:
            return list(self.game.period.blocks)
        supplied = {name for name, unit in scenario.generators.items() if unit.supply}
        as_given = [block for block in self.game.followers(self.game.firms) if block.name in supplied]
        return [block for block in self.game.period.blocks if block not in as_given]

    def work_units(self, sheet: Sheet) -> None:
        """Works out each unit's output from its firm's."""
        for firm, output in self.outputs.items():
            if len(firm.units) > 1 and output.value:
                share_within(sheet, self.view, firm, output)
                add_up_steps(sheet, self.view, firm.blocks)

    def work_competitive_price(self, sheet: Sheet) -> None:
        with sheet.section("competition", "Perfect competition"):
            sheet.set_up(
                "aim",
                "For comparison, let every seller take the price as given. A star marks the results.",
                aim="Compare with perfect competition",
            )
            work_price(sheet, self.competitive.views[0])
        sheet.heading("Results")

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        super().close(sheet, asked, [name for name in exhibits if name != "curves"])
        show_profits(sheet, self.game, self.ledger, asked)
        if "curves" in exhibits and not sheet.recall((self.identity, "chart in", sheet.label)):
            self._show_chart(sheet, with_loss=True)

    def _show_chart(self, sheet: Sheet, with_loss: bool) -> None:
        sheet.remember((self.identity, "chart in", sheet.label))
        figure = self.chart(with_loss)
        words = say("{figure} shows this outcome.", figure=refer_to(figure))
        sheet.exhibit(
            "curves",
            words,
            *([figure] if sheet.first_time(figure) else []),
            aim="Draw the firms' curves, and mark the outcome",
        )

    def curves(self) -> Figure:
        return self.chart()

    def background(self, asked: Sequence[Entry]) -> Text:
        """None of a competitive market's, since a firm with market power does not price at marginal cost."""
        return Text()

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        stems, words = {entry.stem for entry in asked}, self.verdict()
        before = self.earlier.source if self.earlier else None
        if before and before.scenario.price_cap != self.system.scenario.price_cap:
            words += self._below_cap()
        if stems & {"competitive_price", "markup"}:
            words += self.against_competitive_price("markup" in stems)
        if "hhi" in stems:
            words += concentration_words(self.ledger("hhi"))
        if "deadweight_loss" in stems:
            loss = self.ledger("deadweight_loss")
            claim = _NEGATIVE_WASTE if loss.value < 0 else _WASTE if loss.value else _NO_WASTE
            words += claim(self.game, loss=size_of(loss))
        if self.system.scenario.contracts:
            words += self.settlement.payment_words(asked) + profit_words(self.game, self.ledger, asked)
        return words

    def against_competitive_price(self, with_markup: bool) -> Text:
        fair, markup = self.ledger("competitive_price"), self.ledger("markup")
        if with_markup and markup.value > 0:
            return _MARKED_UP(self.game, fair=fair, markup=markup)
        if fair.value == self.price.value:
            return _AS_CHEAP(self.game, fair=fair)
        return (_DEARER if fair.value < self.price.value else _CHEAPER)(self.game, fair=fair)
