"""Generators that sell, at a given price, what is left of their output after a loss formula: the case of a given λ."""

from collections.abc import Sequence
from fractions import Fraction

from workings.case.schema.loss_formula import LossFormula
from workings.derivation.citations import cited_in_bulk
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Topic, split_key
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import confirm
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, balance, total
from workings.maths.tolerance import is_same
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.coordination.at_price import AtPrice, state_equations
from workings.studies.market.methods.coordination.plant import Plant
from workings.studies.market.methods.coordination.report import report, work_each_period
from workings.studies.market.results.multiplier_steps import work_multipliers
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.penalty import (
    formula_of,
    is_written_out,
    state_incremental_losses,
    state_penalty_factors,
)
from workings.studies.market.view import Book, View
from workings.studies.price_taker.outcome import PriceTakerOutcome
from workings.studies.price_taker.results import OWN_TOPICS
from workings.studies.price_taker.solving import Prices, price_of
from workings.system.blocks import Role
from workings.system.system import System

_MOST_NAMED = 4
_EARNINGS = ("delivered", "revenue", "profit")
# Those that take each unit to sell all its output at the price.
_UNSOUND = (*(OWN_TOPICS.keys() - _EARNINGS), "producer_surplus", "owner_revenue", "owner_profit")

_DELIVERS = Claim(
    "taker.delivers",
    "At {price}, {shares}. After a loss of {loss}, that serves a load of {delivered}.",
    when="those outputs gain most at that price, and less the formula's loss they come to that load",
)


class GivenLambda(PriceTakerOutcome):
    def __init__(self, system: System, prices: Prices) -> None:
        super().__init__(system, prices)
        self.formula = formula_of(system.scenario)
        self.ledger.remove([key for key, e in self.ledger.entries.items() if e.stem in (*_UNSOUND, *_EARNINGS)])
        self._enter_earnings(Book(self.ledger, self.views))
        self.usual = [word for word in ("output", "demand", "loss", "delivered") if self.ledger.select(word)]

    @property
    def acting_alone(self) -> Sequence[str]:
        return list(self.system.scenario.loads)

    @property
    def exhibits(self) -> Sequence[str]:
        return ("schedule",)

    @property
    def _is_shared(self) -> bool:
        """Whether some of the loss belongs to no one generator."""
        has_several = len(self.system.scenario.generators) > 1
        return has_several and any(len(set(names)) != 1 for _, names in self.formula.terms)

    def _enter_earnings(self, book: Book) -> None:
        units, generators = self.system.units, list(self.system.scenario.generators)
        names = [""] if self._is_shared else generators

        def delivered(view: View, name: str) -> Expr:
            if not name or len(generators) == 1:
                return total(map(view.element, generators)) - book.at(view, "loss")
            own = LossFormula(tuple(term for term in self.formula.terms if name in term.names))
            return view.element(name) - own.tree({name: view.element(name)})

        def profit(view: View, name: str) -> Expr:
            cost, standing = (book.at(view, stem, name) for stem in ("cost", "capacity_cost"))
            return balance([book.at(view, "revenue", name)], [cost, standing] if standing.value else [cost])

        book.enter("delivered", "Q", units.power, names, delivered)
        book.enter("revenue", "R", units.money_rate, names, lambda v, n: price_of(v) * book.at(v, "delivered", n))
        book.enter("profit", "Ω", units.money_rate, names, profit)
        reason = "The power delivered {symbol} is the output less the loss."
        self.ledger.topics["delivered"] = Topic("Delivered", reason, "Generator", noun="power delivered")
        book.explain("revenue", "Revenue {symbol} is the price times the power delivered.")

    def why_missing(self, key: str) -> str:
        stem, name, _ = split_key(key)
        if stem in _EARNINGS and self._is_shared and name in self.system.scenario.generators:
            return f"the generators share the cross terms or the constant of the loss formula; ask for {stem} alone"
        if stem in (*_UNSOUND, "curves"):
            return "it takes each unit to sell all its output at the price; set loss_formula: null for this part"
        return super().why_missing(key)

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        own = [entry for entry in needed if entry.name not in self.acting_alone]
        if exhibits or any(entry.stem == "output" or entry.name for entry in own):
            self._work_outputs(sheet)
        work_multipliers(sheet, self.views, own)
        if of_loads := [entry for entry in needed if entry.name in self.acting_alone]:
            super().derive(sheet, of_loads, exhibits)

    def _work_outputs(self, sheet: Sheet) -> None:
        views, names = self.views, self.system.scenario.generators
        if source := sheet.recall((self.identity, "outputs")):
            if not source.is_above:
                outputs = [view.element(name) for view in views for name in names]
                sheet.set_up("cited", cited_in_bulk(source, outputs, say("for the outputs")))
            return
        sheet.remember((self.identity, "outputs"))
        state_penalty_factors(sheet, views[0], is_price_given=True)
        work_each_period(sheet, views, _work_period)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        view, names, stems = self.views[0], self.system.scenario.generators, {entry.stem for entry in asked}
        running = [name for name in names if view.element(name).value]
        if len(self.views) > 1 or not {"output", "delivered"} <= stems or not 0 < len(running) <= _MOST_NAMED:
            return super().conclusion(asked)
        loss, delivered = self.ledger("loss", "", view.period.name), self.ledger("delivered", "", view.period.name)
        if min(loss.value, delivered.value) <= 0:
            return super().conclusion(asked)
        shares = [say("{unit} gives {output}", unit=party(name), output=view.element(name)) for name in running]
        return _DELIVERS(view, price=price_of(view), shares=shares, loss=loss, delivered=delivered)


def _work_period(sheet: Sheet, view: View) -> None:
    zone = Balance(sheet, view, view.period.network.buses)
    plant = Plant(view, [block for block in zone.movable if block.role is Role.GENERATOR], (), price_of(view))
    names = list(view.period.scenario.generators)
    if not plant.blocks:
        state_incremental_losses(sheet, view, names)
        return
    rounds = plant.rounds(Fraction(plant.price.value)) if is_written_out(plant.view.period.scenario) else []
    if not rounds or not all(is_same(q, view.quantity(b).value) for b, q in rounds[-1].quantities.items()):
        report(sheet, [view])
        return
    state_equations(sheet, plant)
    lead = say("Put {price:eq} into the equations.", price=plant.price)
    for block, found in AtPrice(plant, plant.price).work(sheet, rounds, lead).items():
        confirm(found, view.quantity(block))
    add_up_steps(sheet, view, plant.blocks)
