"""What every game shares once the firms' outputs and the price are known: the accounts, and the comparison with competition."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from workings.errors import Disagreement
from workings.maths.expr import Number, Symbol, balance, symbol, total
from workings.maths.units import Unit
from workings.optimum.dispatch import dispatch
from workings.optimum.market import Market, Posted, clear
from workings.studies.competition.game import Firm, Game
from workings.studies.market.curves import state_marginal_costs, state_marginal_values
from workings.studies.market.flows import work_flows
from workings.studies.market.network import PeriodWorking
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.view import View, is_live, subject
from workings.studies.market.zone import Zone, add_up_steps
from workings.system.model import FixedLoad, System
from workings.working.ledger import Entry, Topic
from workings.working.sheet import Sheet
from workings.working.steps import derive
from workings.working.text import Text, capitalised, listing, say

_TOPICS = {
    "competitive_price": Topic("Price under perfect competition"),
    "markup": Topic("Mark-up", "The mark-up is how far the price lies above the competitive one."),
    "lerner": Topic(
        "Lerner index", "A firm's Lerner index is the share of the price that is not marginal cost.", "Owner"
    ),
    "hhi": Topic(
        "HHI",
        "The Herfindahl–Hirschman index adds up the squares of the owners' market shares in per cent. A monopoly has 10000.",
    ),
}
COMPARISON = ["competitive_price", "markup", "hhi", "deadweight_loss"]


def within_firm(game: Game, firm: Firm, output: Fraction) -> View:
    """The firm alone, making its output at least cost."""
    load = FixedLoad(firm.name + " in all", firm.blocks[0].bus, output)
    found = dispatch(System((replace(game.period, blocks=firm.blocks, fixed=(load,)),)))
    return View(found, found.system.periods[0], price_letter="MC")


class GameOutcome(MarketOutcome):
    """A subclass writes the working that finds the firms' outputs and the price."""

    def __init__(self, game: Game, outputs: Sequence[Fraction], price: Fraction) -> None:
        self.game = game
        self.inner = {firm: within_firm(game, firm, output) for firm, output in zip(game.firms, outputs, strict=True)}
        chosen = {block: view.quantity(block).value for firm, view in self.inner.items() for block in firm.blocks}
        found = dispatch(
            game.system.with_blocks(lambda _, block: block.pinned(chosen[block]) if block in chosen else block)
        )
        low, high = (
            found.price_range(game.period.network.buses[0], game.period)
            or [found.price(game.period.network.buses[0], game.period)] * 2
        )
        if (low is not None and price < low) or (high is not None and price > high):
            raise Disagreement(
                "the buyers would not take these outputs at this price; please report this case as a fault"
            )
        super().__init__(Market(game.system, found, {"": Posted(price, "sellers")}), comparisons=False)
        self.view, self.price = self.views[0], self.ledger("price")
        self.outputs = {
            firm: self.output_symbol(firm).given(output) for firm, output in zip(game.firms, outputs, strict=True)
        }
        self.competitive = MarketOutcome(clear(game.system), "*")
        self._enter_comparison()
        self.usual = [
            "output",
            "price",
            "profit",
            *(["owner_profit"] if any(firm.units[1:] for firm in game.firms) else []),
        ]
        self.usual += [word for word in ("contract", "net") if self.ledger.select(word)]

    def output_symbol(self, firm: Firm) -> Symbol:
        return symbol(*(("Q", firm.name) if firm.units[1:] else ("P", firm.units[0])), unit=self.system.units.power)

    def _enter_comparison(self) -> None:
        ledger, units, rival = self.ledger, self.system.units, self.competitive
        ledger.topics |= _TOPICS
        fair = ledger.add("competitive_price", rival.views[0].price(self.game.period.network.buses[0]))
        ledger.add("markup", symbol("Markup", unit=units.price).equal_to(self.price - fair))
        for firm, output in self.outputs.items():
            if output.value and self.price.value > 0:
                last = max(
                    (ledger("marginal_cost", name) for name in firm.units if ledger("output", name).value),
                    key=lambda each: each.value,
                )
                ledger.add(
                    "lerner",
                    symbol("Lerner", firm.name).equal_to((self.price - (last + self.system.scenario.tax)) / self.price),
                    firm.name,
                )
        shares = [
            Number(entry.symbol.value, units.power) for entry in ledger.select("owner_output") if entry.symbol.value
        ]
        if shares:
            made = Number(total(shares).value, units.power)
            ledger.add(
                "hhi",
                symbol("HHI", unit=Unit("other", "")).equal_to(total((100 * share / made) ** 2 for share in shares)),
            )
        stem = "welfare" if ledger.get("welfare") else "_net_cost"
        theirs = self.borrow(rival, stem, "*", "under perfect competition")
        gap = theirs - ledger(stem) if stem == "welfare" else ledger(stem) - theirs
        ledger.add("deadweight_loss", symbol("DWL", unit=units.money_rate).equal_to(gap))
        self.book.explain(
            "deadweight_loss",
            "The deadweight loss is the surplus that perfect competition would have made, and that nobody now gets.",
        )

    @property
    def exhibits(self) -> Sequence[str]:
        return [name for name in super().exhibits if name not in ("formulation", "schedule")]

    @cached_property
    def identity(self) -> Hashable:
        return type(self), self.competitive.identity, self.game.firms, self.price.value, *self.outputs.values()

    @property
    def regime(self) -> Mapping[str, str]:
        return {
            f"firm {firm.name}": "is at its capacity"
            if output.value == firm.most
            else "is between its limits"
            if output.value > firm.least
            else "is at its minimum"
            if output.value
            else "is out of the market"
            for firm, output in self.outputs.items()
        }

    def play(self, sheet: Sheet) -> None:
        raise NotImplementedError

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        stems, open_view = {entry.stem for entry in needed}, self.competitive.views[0]
        if source := sheet.recall((self.identity, "played")):
            sheet.step("equilibrium", say("From {}, {}.", source, listing([*self.outputs.values(), self.price], "eq")))
        else:
            sheet.remember((self.identity, "played"))
            state_marginal_costs(sheet, open_view, open_view.period.blocks)
            self.play(sheet)
        if stems & {"consumer_value", "marginal_value"}:
            state_marginal_values(sheet, open_view, open_view.period.blocks)
        if "flow" in stems:
            work_flows(sheet, self.view, self.view.period.network)
        if "competitive_price" in stems:
            with sheet.section("competition", "Perfect competition"):
                sheet.step(
                    "aim", "For comparison, let every seller take the price as given, and mark the results with a star."
                )
                PeriodWorking(sheet, open_view, None, {"price"}).work()
            sheet.heading("Results")

    def settle(self, sheet: Sheet) -> None:
        """From the firms' totals and the price to every unit and load."""
        for firm, view in self.inner.items():
            if firm.units[1:] and self.outputs[firm].value:
                with sheet.section(f"within {firm.name}"):
                    sheet.step(
                        "aim", say("{} shares its {} among its units at least cost.", firm.name, self.outputs[firm])
                    )
                    Zone(sheet, view, view.period.network.buses).clear()
        view = self.view
        others = [block for block in self.game.followers(self.game.firms) if is_live(block)]
        sloping = [block for block in others if block.slope and view.is_free(block)]
        level = [block for block in others if not block.slope and view.is_free(block)]
        lines = [derive(view.quantity(block), view.response(block, self.price)) for block in sloping]
        if level:
            taken = [(b.sign, view.amount(b)) for b in others if b not in level and view.quantity(b).value]
            taken += [(1, output) for output in self.outputs.values()] + [
                (-1, view.fixed(load)) for load in view.period.fixed
            ]
            taken += [(b.sign, view.power(view.quantity(b).value)) for b in level[1:]]
            lines.append(
                derive(
                    view.quantity(level[0]),
                    balance(
                        (q for sign, q in taken if sign != level[0].sign),
                        (q for sign, q in taken if sign == level[0].sign),
                    ),
                )
            )
        held = [say("{} is {}", subject(b), view.limit_words(b)) for b in others if not view.is_free(b) and not b.step]
        if lines or held:
            reason = say("Everyone else trades what it wants at that price.") + (
                capitalised(say("{}.", listing(held))) if held else Text()
            )
            sheet.step(
                "followers",
                reason + say("Those tied at the price share in proportion to their sizes." if level[1:] else ""),
                *lines,
            )
        add_up_steps(sheet, view, others)

    def meaning(self, asked: Sequence[Entry]) -> Text:
        markup, fair = self.ledger("markup"), self.ledger("competitive_price")
        if markup.value <= 0:
            return say("The price is no higher than under perfect competition.")
        who = "The firm holds" if not self.game.firms[1:] else "The firms hold"
        return say(
            "{} the price {} above the competitive {}. Buyers pay more and take no more, and {} of surplus is lost.",
            who,
            markup,
            fair,
            self.ledger("deadweight_loss"),
        )
