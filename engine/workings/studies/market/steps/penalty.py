"""The symbols of a loss formula, and the steps that turn it into incremental losses."""

from collections.abc import Sequence

from workings.case.schema.loss_formula import LossFormula
from workings.case.schema.scenario import Scenario
from workings.derivation.ledger import Topic
from workings.derivation.sheet import Lasting, Sheet
from workings.derivation.text import listing, say
from workings.maths.expr import Expr, Number, Relation, Symbol, balance, figure, lift, symbol, total
from workings.maths.units import RATIO
from workings.studies.market.steps.rows import line_loss
from workings.studies.market.view import Book, View
from workings.system.blocks import Block, Role
from workings.system.network import Branch

LOSS, INCREMENTAL, FACTOR = "P_loss", "ITL", "PF"
MOST_WRITTEN_OUT = 6  # generators
_MOST_WITHOUT_CROSS_TERMS = 12


def formula_of(scenario: Scenario) -> LossFormula:
    """One with no terms if the case has none."""
    return scenario.loss_formula or LossFormula(())


def is_written_out(scenario: Scenario) -> bool:
    """Whether each generator's equation is printed. Cross terms make them much longer."""
    is_coupled = any(one != other for _, one, other in formula_of(scenario).products)
    return len(scenario.generators) <= (MOST_WRITTEN_OUT if is_coupled else _MOST_WITHOUT_CROSS_TERMS)


def plain_outputs(scenario: Scenario) -> dict[str, Symbol]:
    """As unknowns, of no particular period."""
    return {name: symbol("P", name) for name in scenario.generators}


def _outputs(view: View) -> dict[str, Symbol]:
    return {name: view.element(name) for name in view.period.scenario.generators}


def loss_of(view: View) -> Symbol:
    return view.symbol(LOSS, unit=view.units.power).equal_to(formula_of(view.period.scenario).tree(_outputs(view)))


def incremental_loss(view: View, name: str) -> Symbol:
    slope = formula_of(view.period.scenario).slope(name, _outputs(view))
    return view.symbol(INCREMENTAL, name, unit=RATIO).equal_to(slope)


def penalty_factor(view: View, name: str) -> Symbol:
    return view.symbol(FACTOR, name, unit=RATIO).equal_to(1 / (1 - incremental_loss(view, name)))


def line_factor(view: View, line: Branch) -> Expr:
    """The extra power sent for each extra unit received."""
    flow = view.flow(line)
    slope = line_loss(view, line, flow).slope * (1 if flow.value >= 0 else -1)
    return 1 + slope if line.loss_on == "received" else 1 / (1 - slope)


def local_price(view: View, block: Block) -> Expr:
    """What a block's power is worth: the price at its bus, which a loss formula divides by its penalty factor."""
    price = view.price(block.bus)
    if view.period.scenario.loss_formula and block.role is Role.GENERATOR:
        return price / figure(penalty_factor(view, block.name))
    return price


def _has_only_loads_and_generators(scenario: Scenario) -> bool:
    return bool(scenario.loads) and not (scenario.storage or scenario.spot or scenario.reserve_requirement is not None)


def loss_surplus(view: View, book: Book) -> Expr:
    """What the market keeps."""
    scenario = view.period.scenario
    if _has_only_loads_and_generators(scenario):
        return book.at(view, "payment") - book.at(view, "revenue")
    charged = total(book.at(view, "incremental_loss", name) * view.element(name) for name in scenario.generators)
    return book.at(view, "price") * balance([charged], [book.at(view, "loss")])


def surplus_topic(scenario: Scenario) -> Topic:
    meaning = "the price of the losses that generators are charged for, less that of the real loss"
    if _has_only_loads_and_generators(scenario):
        meaning = "what the loads pay less what the generators are paid"
    reason = f"The merchandising surplus {{symbol}}, which the market keeps, is {meaning}."
    return Topic("Merchandising surplus", reason, best=1)


def state_penalty_factors(sheet: Sheet, view: View, is_price_given: bool = False) -> None:
    """The principle, once in a document."""
    if not sheet.first_time(Lasting("penalty factors")):
        return
    slope, factor, price = symbol(INCREMENTAL), symbol(FACTOR), symbol(view.price_letter)
    reason = say(
        "Of one more {unit} from a generator, a share {slope:sym} is lost on the way: its incremental transmission loss. "
        "So power delivered from it costs its marginal cost, MC, times its penalty factor, {factor:sym}. "
        "{aim}, that is the same for every unit between its limits, and equals the price at the load, {price:sym}. "
        "These are the coordination equations.",
        unit=view.units.power_unit,
        slope=slope,
        factor=factor,
        aim=say("at the best outputs" if is_price_given else "at least cost"),
        price=price,
    )
    sheet.principle(
        "coordination",
        reason,
        Relation(factor, "=", 1 / (1 - slope)),
        Relation(symbol("MC") / (1 - slope), "=", price),
        aim="Use the coordination equations: marginal cost times penalty factor is the same for every unit",
    )


def state_incremental_losses(sheet: Sheet, view: View, names: Sequence[str]) -> None:
    """Writes out a formula that is given by its coefficients, and differentiates it, unless the document has."""
    scenario = view.period.scenario
    formula, outputs = formula_of(scenario), plain_outputs(scenario)
    if not is_written_out(scenario):
        return
    if formula.coefficients and sheet.first_time(Lasting(("loss formula", formula))):
        _write_out(sheet, view)
    slopes = [
        Relation(
            symbol(INCREMENTAL, name), "=", symbol("∂P", "loss") / symbol("∂P", name), formula.slope(name, outputs)
        )
        for name in names
        if sheet.first_time(Lasting(("incremental loss", formula, name)))
    ]
    if slopes:
        reason = "Differentiate the loss formula to get the incremental losses."
        sheet.set_up("incremental-losses", reason, *slopes, aim="Differentiate the loss formula")


def _write_out(sheet: Sheet, view: View) -> None:
    scenario, unit = view.period.scenario, view.units.power_unit
    formula = formula_of(scenario)
    given = formula.coefficients
    assert given is not None
    reason = say("Write out the loss formula.")
    if given.base:
        reason = say(
            "Write the loss formula in {unit}: divide each {square:sym} by the base of {base}",
            unit=unit,
            square=symbol("B", "ij"),
            base=Number(given.base),
        )
        more = [say("leave each {linear:sym} as it is", linear=symbol("B", "0i"))] if any(given.b0) else []
        more += [say("multiply {constant:sym} by the base", constant=symbol("B", "00"))] if given.b00 else []
        reason = say("{steps}.", steps=listing([reason, *more], last=", and "))
    if any(one != other for _, one, other in formula.products):
        reason += say("Each cross term comes twice in the sum, so its coefficient is doubled.")
    written = formula.tree(plain_outputs(scenario)) if formula.terms else lift(0)
    sheet.set_up("loss-formula", reason, Relation(symbol(LOSS), "=", written), aim="Write out the loss formula")
