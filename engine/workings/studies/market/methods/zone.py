"""Clears a group of buses that share one price, with the two methods for where there is little to choose."""

from collections.abc import Hashable

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.sheet import Source
from workings.derivation.text import say
from workings.studies.market.methods.balance import Balance, net, remainder_words
from workings.studies.market.methods.equal_marginal_cost import has_marginal_curve
from workings.studies.market.methods.level_price import marginal_words, priced
from workings.studies.market.methods.merit_order import show_curves
from workings.studies.market.methods.method import Method, Solve
from workings.studies.market.steps.earlier_work import cite_worked, remember_worked
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.responses import respectively
from workings.studies.market.view import subject
from workings.system.blocks import ZERO, Role, unplaced

_MOST_CITED_WITH_ZEROS = 6

_FIXED = Claim(
    "zone.fixed",
    "The {who:output|outputs} of {who} {who:is|are} fixed at {outputs}.",
    when="each one's upper and lower limits are both that output",
)
_NO_CHOICE = Claim(
    "zone.no-choice",
    "No output or demand here can change, so there is nothing to dispatch.",
    when="every block in the zone has equal upper and lower limits",
)
_NOTHING_SHED = Claim(
    "zone.nothing-shed",
    "There is enough supply below the value of lost load to serve {who} in full, so {demands:eq}.",
    when="the solver serves each of these loads in full, and the last of it costs less than its value",
)
_OTHERS_ZERO = Claim("zone.others-zero", "The others are zero.", when="the solver has each of them at zero")
_RULE_IS_IDLE = Claim(
    "zone.rule-is-idle",
    "Only that price clears the market, so the rule for choosing among prices changes nothing.",
    when="one MW less of load would save what one MW more would cost",
)


def clear_zone(zone: Balance, solve: Solve) -> None:
    """Works out every quantity, and the price too if some block is free to set it."""
    sheet, view = zone.sheet, zone.view
    _note_method(zone)
    topic = ("zone", unplaced(zone.movable), zone.need, view.period.name)
    _state_fixed_outputs(zone)
    source = sheet.recall((topic, zone.shows_price))
    is_new_rule = sheet.first_time((topic, view.period.scenario.price_rule))
    if source and len(zone.movable) > 1 and (zone.wants_table or not zone.shows_table):
        if zone.shows_table:
            _serve_valued_loads(zone)
            show_curves(zone)
        _cite(zone, (topic, zone.shows_price), source, is_new_rule)
        return
    for with_price in {False, zone.shows_price}:
        remember_worked(sheet, (topic, with_price), view)
    _serve_valued_loads(zone)
    solve(zone)
    add_up_steps(sheet, view, zone.blocks)


def _note_method(zone: Balance) -> None:
    """Tells the sheet which methods would be sound here, and keeps the author's if it is one of them."""
    sound = [MethodName.MERIT_ORDER] if zone.movable else []
    if has_marginal_curve(zone):
        sound.append(MethodName.EQUAL_MARGINAL_COST)
    if zone.follows_price and zone.view.dispatch.optimum.is_exact:
        sound.append(MethodName.LAMBDA_ITERATION)
    for method in sound:
        if zone.sheet.asks_for(method):
            zone.method = method


def _cite(zone: Balance, topic: Hashable, source: Source, is_new_rule: bool) -> None:
    view = zone.view
    wholes = {view.element(b.name) if b.name and not b.is_store else view.quantity(b): b for b in zone.movable}
    shown = [whole for whole in wholes if whole.value or len(wholes) <= _MOST_CITED_WITH_ZEROS] or list(wholes)
    price = [zone.price] if zone.crossing.marginal and zone.shows_price else []
    words = cite_worked(zone.sheet, topic, source, [*shown, *price])
    if others := [block for whole, block in wholes.items() if whole not in shown]:
        words += _OTHERS_ZERO((view, others))
    if is_new_rule and price and view.has_one_zone and not view.is_posted:
        words += _RULE_IS_IDLE(view)
    zone.sheet.set_up("dispatch", words)


def _state_fixed_outputs(zone: Balance) -> None:
    view = zone.view
    if units := [block for block in zone.blocks if block.is_pinned and block.role is Role.GENERATOR and block.low]:
        words = _FIXED(units, who=list(map(subject, units)), outputs=respectively(list(map(view.quantity, units))))
        zone.sheet.set_up("fixed-outputs", words)


def _serve_valued_loads(zone: Balance) -> None:
    """Treats loads with a value of lost load as fixed, where the totals show that none is shed."""
    loads = zone.view.period.scenario.loads
    valued = [b for b in zone.movable if b.role is Role.LOAD and loads[b.name].lost_load_value == b.intercept]
    valued = [block for block in valued if loads[block.name].max is None]
    if not valued or len(valued) == len(zone.movable):
        return
    cheapest = min(block.intercept for block in valued)
    if zone.crossing.price < cheapest:
        words = _NOTHING_SHED(
            priced(zone, cheapest, valued),
            who=list(map(subject, valued)),
            demands=list(map(zone.view.quantity, valued)),
        )
        zone.sheet.decision("nothing-shed", words, aim="Decide whether load must be shed")
        zone.settle({block: block.high or ZERO for block in valued})


class NothingToChoose(Method[Balance]):
    scale = Balance

    def accepts(self, zone: Balance) -> bool:
        return not zone.movable

    def work(self, zone: Balance, solve: Solve) -> None:
        zone.sheet.set_up("dispatch", _NO_CHOICE((zone.view, zone.buses)))


class OneUnit(Method[Balance]):
    scale = Balance

    def accepts(self, zone: Balance) -> bool:
        return len(zone.movable) == 1 and not zone.wants_table

    def work(self, zone: Balance, solve: Solve) -> None:
        [block], sheet, view = zone.movable, zone.sheet, zone.view
        quantity = view.quantity(block).equal_to(net(zone.fixed, block.sign))
        # At a limit one more unit has another cost, or none, and the range of prices is explained instead.
        is_marginal = quantity.value not in (block.low, block.high)
        if zone.shows_price and is_marginal and sheet.first_time("marginal pricing"):
            principle = "Supply must equal demand, and the {word} is what one more {unit} would {verb}."
            verb = say("cost" if block.sign > 0 else "be worth")
            sheet.principle(
                "marginal-pricing",
                say(principle, word=zone.price_word, unit=view.units.energy.text, verb=verb),
                aim="Price energy at the cost of one more unit",
            )
        sheet.calculation(
            "dispatch",
            say("{share}.", share=remainder_words(block, zone.fixed)),
            quantity,
            aim="Balance supply and demand",
        )
        if zone.crossing.marginal and zone.shows_price:
            state_marginal_costs(sheet, view, [block])
            state_marginal_values(sheet, view, [block])
            price = zone.price.equal_to(view.marginal_at(block, quantity))
            sheet.decision(
                "marginal", marginal_words(zone, [block]), price, aim="Find who is marginal, and so sets the price"
            )
