"""A loss formula, under which each generator's power is worth the price at the load divided by its penalty factor."""

from collections.abc import Iterator, Sequence

from workings.case.schema.loss_formula import LossCoefficients
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import party
from workings.derivation.steps import MOST_COLUMNS, Table, in_slices, table
from workings.derivation.text import Text, say
from workings.errors import NoSolution
from workings.maths.expr import Expr, Number, Relation, Symbol, size_of, symbol, total
from workings.maths.rounding import brief
from workings.maths.tolerance import is_same
from workings.maths.units import RATIO, Unit
from workings.optimum.constraints.base import in_period
from workings.optimum.constraints.loss_formula import FormulaLosses
from workings.optimum.market import Market
from workings.studies.market.features.base import OF_THE_SUPPLY_CURVE, Feature, Result, Rule
from workings.studies.market.steps.penalty import (
    FACTOR,
    INCREMENTAL,
    LOSS,
    formula_of,
    incremental_loss,
    loss_of,
    penalty_factor,
    plain_outputs,
)
from workings.studies.market.steps.rows import full_margin, opportunity_costs
from workings.studies.market.view import Book, View
from workings.system.blocks import Role
from workings.system.system import System

_MOST_NAMED = 4
_MOST_TABULATED = 16
_LIFTED = "Transmission losses are neglected."

_DISPATCH = Claim(
    "losses.dispatch",
    "{shares}, which covers the {load} of demand and a loss of {loss}.",
    when="those are the outputs, and they add up to the demand and the formula's loss",
)
_PENALISED = Claim(
    "losses.penalised",
    "{worst} has a higher penalty factor than {best}, so it runs at a lower marginal cost: more of its next {unit} would be lost.",
    when="both are between their limits, and the first delivers less of an extra unit and has the lower marginal cost",
)
_KEEPS = Claim(
    "losses.surplus",
    "Losses are charged at the margin, which is more than they cost on average, so the market keeps {surplus}.",
    when="the price times the marginal losses of all the output exceeds the price times the loss by that much",
)
_IS_SHORT = Claim(
    "losses.deficit",
    "No penalty factor charges for the constant part of the loss, so the market is short by {surplus}.",
    when="the formula's constant exceeds its quadratic part, and the market pays out that much more than it takes",
)


class LossFormulaFeature(Feature):
    constraint = FormulaLosses()
    has_supply_curve = False
    topics = {
        "incremental_loss": Topic(
            "Incremental loss",
            "A unit's incremental loss {symbol} is the slope of the loss formula at the dispatch.",
            "Generator",
        ),
        "penalty_factor": Topic(
            "Penalty factor",
            "Its penalty factor {symbol} is the output that it needs for each extra unit delivered.",
            "Generator",
        ),
    }

    def rule(self, system: System) -> Rule:
        formula, unit = formula_of(system.scenario), system.units.power_unit
        if formula.coefficients is None:
            loss = Relation(symbol(LOSS), "=", formula.tree(plain_outputs(system.scenario)))
            return Rule(
                say("With the outputs in {unit}, the transmission loss is {loss} {unit}.", loss=loss, unit=unit),
                _LIFTED,
            )
        return _kron(system, formula.coefficients)

    def results(self, system: System) -> Iterator[Result]:
        if self.constraint.is_used(system):
            names = list(system.scenario.generators)
            yield Result("loss", LOSS, system.units.power, [""], lambda view, _: loss_of(view).definition)
            yield Result("incremental_loss", INCREMENTAL, RATIO, names, _incremental)
            yield Result("penalty_factor", FACTOR, RATIO, names, lambda v, name: penalty_factor(v, name).definition)

    def enter_money(self, book: Book, market: Market) -> None:
        book.ledger.topics["loss"] = Topic(
            "Loss", "The loss formula gives the loss {symbol} at these outputs.", best=-1
        )
        book.explain(
            "revenue",
            "A generator is paid what its power is worth where it stands: the price at the load divided by its penalty "
            "factor. Its revenue {symbol} is that times its output.",
        )

    def why_missing(self, system: System, word: str) -> str:
        if self.constraint.is_used(system):
            reason = "with a loss formula the units' curves do not add up to one supply curve; leave it out"
            return reason if word in OF_THE_SUPPLY_CURVE else ""
        if word == "penalty_factor":
            return "a generator has one under a loss_formula, and a line if it has a loss_factor"
        if word == "incremental_loss":
            return "it comes from a loss formula; give a loss_formula, or for a line ask for penalty_factor"
        return ""

    def can_compare(self, system: System, ledger: Ledger, entry: Entry) -> bool:
        return entry.stem not in self.topics or entry.key in ledger.entries

    def other_routes(self, view: View) -> Iterator[Symbol]:
        """The price from the coordination equation of each generator that is between its limits."""
        for block in view.period.blocks:
            if block.role is Role.GENERATOR and view.is_free(block):
                yield view.price(block.bus).equal_to(full_margin(view, block) * penalty_factor(view, block.name))

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> list[str]:
        return [] if is_long else ["penalty_factor"]

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        stems, view = {entry.stem for entry in asked}, views[0]
        if "congestion_surplus" in stems and (surplus := ledger("congestion_surplus")).value:
            if len(views) == 1 and view.price(view.period.network.buses[0]).value > 0:
                yield (_KEEPS if surplus.value > 0 else _IS_SHORT)(view, surplus=size_of(surplus))
        elif len(views) == 1 and {"output", "loss"} <= stems:
            yield _dispatch_words(view, asked)
        if len(views) == 1 and "penalty_factor" in stems:
            yield _penalty_words(view)


def _incremental(view: View, name: str) -> Expr | None:
    slope = incremental_loss(view, name)
    if slope.value >= 1 or is_same(slope.value, 1):
        raise NoSolution(
            f"{in_period(view.period)}the incremental loss of {name} is {brief(slope.value)}, so more output from it would "
            "deliver nothing and it has no penalty factor; check the loss_formula, which may need its base"
        )
    return slope.definition


def _kron(system: System, given: LossCoefficients) -> Rule:
    one, other, units = symbol("P", "i"), symbol("P", "j"), system.units
    terms = [symbol("Σ") * symbol("B", "ij") * one * other]
    terms += [symbol("Σ") * symbol("B", "0i") * one] if any(given.b0) else []
    terms += [symbol("B", "00")] if given.b00 else []
    measure = say("in {unit}", unit=units.power_unit)
    if given.base:
        base = Number(given.base, Unit("power", units.power_unit.replace("W", "VA")))
        measure = say("per unit on a base of {base}", base=base)
    words = say(
        "The transmission loss is {loss}, summed over the {count} generators, with all powers {measure}.",
        loss=Relation(symbol(LOSS), "=", total(terms)),
        count=str(len(given.b)),
        measure=measure,
    )
    if given.b00:
        words += say("Here {constant:sym} is {value}.", constant=symbol("B", "00"), value=Number(given.b00))
    if len(given.b) > _MOST_TABULATED:
        return Rule(words + say("The coefficients are too many to print."), _LIFTED)
    return Rule(words, _LIFTED, tuple(_coefficient_tables(list(system.scenario.generators), given)))


def _coefficient_tables(names: Sequence[str], given: LossCoefficients) -> Iterator[Table]:
    for span in in_slices(range(len(names)), MOST_COLUMNS):
        rows: list[list[object]] = [
            [party(name), *(row[n] for n in span)] for name, row in zip(names, given.b, strict=True)
        ]
        if any(given.b0):
            rows.append([symbol("B", "0i"), *(given.b0[n] for n in span)])
        head = [symbol("B", "ij"), *(party(names[n]) for n in span)]
        yield table(head, rows, caption="The loss coefficients", is_given=True)


def _dispatch_words(view: View, asked: Sequence[Entry]) -> Text:
    scenario = view.period.scenario
    outputs = {entry.name: entry.symbol for entry in asked if entry.stem == "output"}
    is_simple = not scenario.storage and not scenario.spot and scenario.loads and loss_of(view).value > 0
    if not is_simple or not outputs.keys() >= scenario.generators.keys() or len(scenario.generators) > _MOST_NAMED:
        return Text()
    shares = [
        say("{unit} gives {output}", unit=party(name), output=view.element(name))
        for name in scenario.generators
        if view.element(name).value
    ]
    load = view.power(total(map(view.element, scenario.loads)).value)
    return _DISPATCH(view, shares=shares, load=load, loss=loss_of(view)) if load.value > 0 else Text()


def _penalty_words(view: View) -> Text:
    factors: dict[str, Symbol] = {
        block.name: penalty_factor(view, block.name)
        for block in view.period.blocks
        if block.name in view.period.scenario.generators and view.is_free(block) and not opportunity_costs(view, block)
    }
    ranked = sorted(factors, key=lambda name: factors[name].value)
    if not ranked or is_same(factors[ranked[0]].value, factors[ranked[-1]].value):
        return Text()
    if view.price(view.period.network.buses[0]).value <= 0:
        return Text()
    best, worst = ranked[0], ranked[-1]
    return _PENALISED((view, worst, best), worst=party(worst), best=party(best), unit=view.units.power_unit)
