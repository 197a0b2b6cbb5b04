"""An emissions cap, which acts as a carbon price set just high enough to meet it."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from workings.case.schema.fields import Curve
from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.errors import NoSolution
from workings.maths.expr import (
    Expr,
    Name,
    Number,
    Relation,
    Symbol,
    figure,
    lift,
    magnitude,
    operands_of,
    symbol,
    total,
)
from workings.maths.units import TONNES
from workings.optimum.constraints.emissions_cap import CAP, EmissionsCap, has_emission_curves
from workings.optimum.market import Market
from workings.optimum.programme import Key
from workings.studies.market.features.base import Feature, Rule
from workings.studies.market.steps import rows
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.penalty import local_price
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.steps.statement import unknown_output
from workings.studies.market.view import Book, View
from workings.studies.standings import LimitKind, Standing, Thing
from workings.system.blocks import ZERO, Block
from workings.system.curves import emission_curve
from workings.system.system import Period, System

_MOST_TERMS = 8
_SAME_PRICE = 1e-4

OVER = Claim(
    "cap.over", "Emissions are {excess} over the cap of {cap}.", when="that dispatch emits so much more than the cap"
)
WITHIN = Claim(
    "cap.within", "At {emitted}, they are within the cap of {cap}.", when="that dispatch emits no more than the cap"
)
MEETS = Claim(
    "cap.meets",
    "At {emitted}, they just meet the cap of {cap}, which fixes the price of a permit.",
    when="the dispatch emits exactly the cap",
)
BINDS = Claim(
    "cap.binds",
    "The cap binds, and a permit is worth {price}, the marginal cost of cutting emissions.",
    when="a slightly looser cap saves, and a slightly tighter one costs, that much a tonne",
)
HAS_RANGE = Claim(
    "cap.range",
    "The cap is met exactly, at a permit price of {price}; other permit prices would support the same dispatch.",
    when="a tonne more saves less than a tonne less costs, and the price is between the two",
)
IS_SLACK = Claim(
    "cap.slack", "The cap does not bind, so a permit is worth nothing.", when="the dispatch emits less than the cap"
)
COSTS_NOTHING = Claim(
    "cap.free",
    "The cap is reached, but a looser one would save nothing, so a permit is worth nothing.",
    when="the dispatch emits exactly the cap, and a tonne more would save nothing",
)


def _cap(system: System) -> Number:
    return Number(system.scenario.emissions_cap or ZERO, TONNES)


def _curve(period: Period, name: str) -> Curve:
    return emission_curve(period.scenario, period.scenario.generators[name])


def _tonnes(views: Sequence[View], name: str) -> list[Expr]:
    """What a unit emits in each period in which it emits anything."""
    rates = (_curve(view.period, name).tree(view.element(name)) for view in views)
    return [view.period.hours * rate for view, rate in zip(views, rates, strict=True) if rate.value]


def _by_step(views: Sequence[View], name: str) -> Iterator[Expr]:
    """The same in the unknowns of the conditions, which for stepped offers are the steps."""
    for view in views:
        output = total(view.amount(block) for block in view.period.blocks_of(name) if view.quantity(block).value)
        curve = _curve(view.period, name)
        yield view.period.hours * (curve.tree(output) if output.value else lift(curve[0]))


def _terms_words(views: Sequence[View]) -> Text:
    is_timed = len(views) > 1 or views[0].period.hours != 1
    if has_emission_curves(views[0].dispatch.system):
        return say("each unit's emission curve at its output" + (", times the hours" if is_timed else ", for one hour"))
    return say("each output times its emission factor" + (" and its hours" if is_timed else ", for one hour"))


def _show_emissions(sheet: Sheet, step_id: str, views: Sequence[View]) -> Symbol:
    """Writes and returns the total: in one line if that is short, and otherwise by unit."""
    by_unit = {name: terms for name in views[0].period.scenario.generators if (terms := _tonnes(views, name))}
    terms = [term for own in by_unit.values() for term in own]
    emitted = Symbol(Name("E", (), views[0].sup), None, TONNES)
    is_curved_hour = [view.period.hours for view in views] == [1] and has_emission_curves(views[0].dispatch.system)
    source = sheet.recall(("emissions", total(terms).value))
    if is_curved_hour and source and not source.is_above:
        sheet.set_up(step_id, citation(source, [emitted := emitted.given(total(terms).value)]))
        return emitted
    reason = say("The emissions {total:sym} are the sum of {terms}.", total=emitted, terms=_terms_words(views))
    if len(operands_of(total(terms), "+")) <= _MOST_TERMS:
        sheet.calculation(step_id, reason, emitted := emitted.equal_to(total(terms)), aim="Add up the emissions")
        return emitted
    tonnes = {name: figure(total(own), TONNES) for name, own in by_unit.items()}
    cells: list[Row] = [[party(name), amount] for name, amount in tonnes.items()]
    if len(views) == 1 and has_emission_curves(views[0].dispatch.system):
        worked = {
            name: Symbol(Name("E", (name,), views[0].sup), None, TONNES).equal_to(own)
            for name, [own] in by_unit.items()
        }
        tonnes = {name: figure(each) for name, each in worked.items()}
        cells = [[party(name), Worked(each)] for name, each in worked.items()]
    emitted = emitted.equal_to(total(tonnes.values()))
    grid = table(["Generator", headed("Emissions", TONNES)], [*cells, ["Total", Worked(emitted)]])
    sheet.calculation(step_id, reason, grid, aim="Add up the emissions")
    return emitted


def _check_priced(views: Sequence[View]) -> None:
    """At the very foot of the emission curves the last tonne is infinitely dear, and no multipliers fit."""
    optimum = views[0].dispatch.optimum
    if CAP not in optimum.prices.ranges or not any(curve.row == CAP for curve in optimum.programme.curves):
        return
    for view in views:
        for block in filter(view.is_free, view.period.blocks):
            if magnitude(rows.full_margin(view, block).value - local_price(view, block).value) > _SAME_PRICE:
                raise NoSolution(
                    "the cap is exactly the least that can be emitted, where a permit has no finite price; "
                    "raise emissions_cap slightly"
                )


class EmissionsCapFeature(Feature):
    constraint = EmissionsCap()
    statement = "Emissions over all the hours stay within the cap, whose multiplier is the price of a permit."
    limits = {CAP.kind: "the emission factor times the price of a permit"}
    topics = {"emissions_price": Topic("Price of a permit")}
    ignored_as = "the emissions cap"

    def rule(self, system: System) -> Rule:
        is_timed = len(system.periods) > 1
        words = (
            "Emissions over all the periods may not exceed {cap}." if is_timed else "Emissions may not exceed {cap}."
        )
        return Rule(say(words, cap=_cap(system)), "There is no cap on emissions.")

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterable[Relation]:
        if not has_emission_curves(system):
            return super().constraints(system, periods)
        names = system.scenario.generators
        terms = [p.hours * total(_curve(p, name).tree(unknown_output(name, p)) for name in names) for p in periods]
        rest = [symbol("…")] if len(periods) < len(system.periods) else []
        return [Relation(total([*terms, *rest]), "≤", lift(_cap(system).value))]

    def margin_words(self, view: View, block: Block) -> Text:
        kinds = {cost.row.kind for cost in rows.opportunity_costs(view, block)}
        if kinds == {CAP.kind} and has_emission_curves(view.dispatch.system):
            return say("Price equals marginal cost plus the marginal emissions times the price of a permit.")
        return Text()

    def enter_money(self, book: Book, market: Market) -> None:
        _check_priced(book.views)
        book.ledger.add("emissions_price", rows.multiplier(book.views[0], CAP))

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> list[str]:
        return ["emissions_price"]

    def states(self, view: View) -> Iterator[tuple[Thing, Standing]]:
        yield Thing("the emissions cap", LimitKind.EMISSIONS), Standing.of_limit(rows.multiplier(view, CAP).value)

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        if all(entry.stem != "emissions_price" for entry in asked):
            return
        price = ledger("emissions_price")
        if CAP in market.dispatch.optimum.prices.ranges:
            yield HAS_RANGE(views[0], price=price)
        elif price.value:
            yield BINDS(views[0], price=price)
        else:
            yield (COSTS_NOTHING if market.dispatch.optimum.is_held(CAP) else IS_SLACK)(views[0])

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        if sheet.first_time("emissions cap"):
            reason = say(
                "A cap on emissions has a shadow price, the price of a permit, {price:sym}. It acts as a carbon price that is just high enough "
                "to hold emissions to the cap, and is zero if the cheapest dispatch already keeps within it.",
                price=rows.multiplier(views[0], CAP).marked(""),
            )
            sheet.principle("permit-price", reason, aim="Treat the price of a permit as a carbon price")

    def tied(self, views: Sequence[View]) -> Collection[str]:
        return {view.period.name for view in views} if self.shapes(views[0]) else ()

    def shapes(self, view: View) -> bool:
        return rows.shadow_price(view, CAP) is not None

    def show_breach(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> None:
        if not self.shapes(views[0]):
            return
        cap = _cap(views[0].dispatch.system)
        emitted = _show_emissions(sheet, "emissions", trial)
        if emitted.value > cap.value:
            verdict = OVER(trial, excess=figure(emitted - cap, TONNES), cap=cap)
        else:
            verdict = WITHIN(trial, emitted=emitted, cap=cap)
        sheet.decision("emissions/verdict", verdict, aim="Compare the emissions with the cap")

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        return say("the emissions cap") if key == CAP else Text()

    def add_conditions(self, conditions: Conditions, views: Sequence[View]) -> None:
        words = rows.LimitWords(
            "emissions-cap",
            say("The emissions, the sum of {terms}, must equal the cap.", terms=_terms_words(views)),
            say("The cap is only just reached, so take the price of a permit as zero."),
            is_stated=True,
            is_last=True,
        )
        curved = None
        if has_emission_curves(views[0].dispatch.system):
            curved = total(term for name in views[0].period.scenario.generators for term in _by_step(views, name))
        rows.hold_limit(conditions, views[0], CAP, TONNES, words, curved)

    def close(self, sheet: Sheet, views: Sequence[View], is_tabulated: bool) -> None:
        if self.shapes(views[0]) and not is_tabulated:
            return
        price, cap = rows.multiplier(views[0], CAP), _cap(views[0].dispatch.system)
        emitted = _show_emissions(sheet, "check-emissions", views)
        verdict = (MEETS if self.shapes(views[0]) else WITHIN)(views, emitted=emitted, cap=cap)
        sheet.decision("check-emissions/verdict", verdict, price, aim="Compare the emissions with the cap")
