"""Balances sloping curves by algebra. A joint supply or demand curve is derived once, and cited from then on."""

from collections.abc import Hashable, Sequence
from math import isclose
from typing import NamedTuple

from workings.derivation.citations import cited_figures
from workings.derivation.claims import Claim
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet, Source
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Number, Relation, Symbol, figure, lift, total
from workings.maths.polynomial import Polynomial
from workings.maths.units import RATIO
from workings.studies.market.methods.balance import Balance, Term, net, remainder_words
from workings.studies.market.steps.marginal_curves import marginal_as_given, state_marginal_costs
from workings.studies.market.view import View, subject
from workings.system.blocks import Block

_MOST_FIXED_TERMS = 3
_IS_THEIR_SUM = "the curve is the sum of theirs, limits apart, and the part cited derives it"
_SUPPLY = Claim("curves.supply", "From {source}, the supply curve of {who} is {curve}.", _IS_THEIR_SUM)
_DEMAND = Claim("curves.demand", "From {source}, the demand curve of {who} is {curve}.", _IS_THEIR_SUM)


class Trial(NamedTuple):
    """A price that balances the zone, and what the sloping blocks would trade at it."""

    price: Symbol
    quantities: dict[Block, Symbol]


class _Joint(NamedTuple):
    """The sum of the curves on one side, limits apart. Its net supply is `slope × price − offset`."""

    blocks: Sequence[Block]

    @property
    def sign(self) -> int:
        return self.blocks[0].sign

    @property
    def slope(self) -> Number:
        return figure(total(lift(1 / abs(block.slope)) for block in self.blocks), RATIO)

    @property
    def offset(self) -> Number:
        return figure(total(lift(block.intercept) / abs(block.slope) for block in self.blocks), RATIO)

    @property
    def topic(self) -> Hashable:
        return "joint curve", *((block.name, block.intercept, block.slope) for block in self.blocks)

    def at(self, price: Symbol) -> Expr:
        offset = self.offset
        if self.sign > 0:
            return self.slope * price + Number(-offset.amount, RATIO, offset.source)
        return offset - self.slope * price


def _sides(blocks: Sequence[Block]) -> list[_Joint]:
    sides = ([block for block in blocks if block.sign == sign] for sign in (1, -1))
    return [_Joint(side) for side in sides if side]


def is_derived(zone: Balance, blocks: Sequence[Block]) -> bool:
    """Whether the document already has the joint curve of the sellers among these, or else of the buyers."""
    return zone.sheet.recall(_sides(blocks)[0].topic) is not None


def cited_supply(sheet: Sheet, view: View, blocks: Sequence[Block], price: Symbol) -> Text:
    """The joint curve of these sellers, if the document already has it."""
    side = _Joint(blocks)
    source = sheet.recall(side.topic)
    if source is None or any(block.sign < 0 for block in blocks):
        return Text()
    curve = Relation(total(view.quantity(block).given(None) for block in blocks), "=", side.at(price.given(None)))
    return _SUPPLY(blocks, source=source, who=[subject(block) for block in blocks], curve=curve)


def equalise(zone: Balance, shows_price: bool = True) -> Trial:
    """Balances the zone with the blocks that are not held, which must all slope, and ignores their limits."""
    moving = zone.moving
    if len(moving) == 1:
        return _take_up_balance(zone, moving[0], shows_price)
    if _is_simple_cross(zone):
        return _cross(zone, *moving)
    return _solve_for_price(zone, moving)


def _known(zone: Balance) -> list[Term]:
    return [*zone.fixed, *zone.held_terms]


def _take_up_balance(zone: Balance, block: Block, shows_price: bool) -> Trial:
    sheet, view = zone.sheet, zone.view
    quantity = view.quantity(block).trial(net(_known(zone), block.sign))
    price = zone.price.trial(marginal_as_given(view, block, quantity))
    share = remainder_words(block, _known(zone))
    if not shows_price:
        sheet.calculation("remainder", say("{share}.", share=share), quantity, aim="Balance supply and demand")
        return Trial(price, {block: quantity})
    state_marginal_costs(sheet, view, [block], cites=False)
    reason = (
        "{share}, whose marginal cost gives the {price}."
        if block.sign > 0
        else "{share}, whose demand curve gives the {price}."
    )
    sheet.calculation(
        "equalise", say(reason, share=share, price=zone.price_word), quantity, price, aim="Balance supply and demand"
    )
    return Trial(price, {block: quantity})


def _is_simple_cross(zone: Balance) -> bool:
    """Whether the zone is just one seller and one buyer, both of whose curves are given as prices."""
    if len(zone.movable) != 2 or zone.fixed:
        return False
    (seller, buyer), scenario = zone.movable, zone.view.period.scenario
    if not seller.sign > 0 > buyer.sign:
        return False
    return not scenario.loads[buyer.name].demand and not scenario.generators[seller.name].supply


def _cross(zone: Balance, seller: Block, buyer: Block) -> Trial:
    sheet, view = zone.sheet, zone.view
    state_marginal_costs(sheet, view, [seller])
    traded = view.symbol("Q", unit=view.units.power)
    equation = Relation(view.marginal_at(seller, traded), "=", view.marginal_at(buyer, traded))
    root = (buyer.intercept - seller.intercept) / (seller.slope - buyer.slope)
    traded, lines = solve_polynomial(Polynomial.of(equation.left - equation.right), traded.given(root))
    reason = say("Set marginal cost equal to marginal value, where {traded:sym} is the quantity traded.", traded=traded)
    sheet.calculation("balance", reason, equation, *lines, aim="Solve for the quantity at which the two curves cross")
    price = zone.price.trial(view.marginal_at(buyer, traded))
    quantities = {block: view.quantity(block).trial(traded) for block in (seller, buyer)}
    sheet.calculation(
        "quantities",
        "Both sides trade that quantity, at the price that either curve gives.",
        price,
        *quantities.values(),
        aim="Read the price off either curve",
    )
    return Trial(price, quantities)


def _solve_for_price(zone: Balance, moving: Sequence[Block]) -> Trial:
    sheet, view, sides = zone.sheet, zone.view, _sides(moving)
    topic = ("equalised", view.period.name, *(side.topic for side in sides), net(_known(zone)).value)
    if source := sheet.recall(topic):
        return _cite_trial(zone, sides, source)
    sheet.remember(topic)
    sources = {side.sign: sheet.recall(side.topic) for side in sides}
    _derive_curves(zone, [side for side in sides if not sources[side.sign]])
    zone.add_up_fixed(_MOST_FIXED_TERMS)
    cited = sentences(_cite_curve(zone, side, source) for side in sides if (source := sources[side.sign]))
    trial = _trial(zone, sides)
    equation = [] if all(sources.values()) and len(sides) == 1 else [_equation(zone, sides)]
    sheet.calculation(
        "balance", cited + say("Set supply equal to demand."), *equation, trial.price, aim="Set supply equal to demand"
    )
    reason = say("Put {price:sym} back into each curve.", price=trial.price)
    # The choice of what to hold rests on every quantity of a trial that fails, though no later line uses them.
    write = sheet.calculation if isclose(trial.price.value, zone.crossing.price) else sheet.set_up
    write("quantities", reason, *trial.quantities.values())
    return trial


def _trial(zone: Balance, sides: Sequence[_Joint]) -> Trial:
    view = zone.view
    offsets = [(1, side.offset) for side in sides]
    price = zone.price.trial(net([*_known(zone), *offsets]) / total(side.slope for side in sides))
    return Trial(price, {block: view.quantity(block).trial(view.response(block, price)) for block in zone.moving})


def _cite_trial(zone: Balance, sides: Sequence[_Joint], source: Source) -> Trial:
    trial = _trial(zone, sides)
    figures = cited_figures(source, [*trial.quantities.values(), trial.price])
    reason = say(
        "Limits apart, supply meets demand {as_before}, at {figures}.", as_before=source.as_in, figures=figures
    )
    zone.sheet.set_up("quantities", reason)
    return trial


def _equation(zone: Balance, sides: Sequence[_Joint]) -> Relation:
    """Supply on the left and demand on the right."""
    terms = [(-side.sign, side.at(zone.price.given(None))) for side in sides]
    terms += [(sign, figure(term)) for sign, term in _known(zone)]
    supply, demand = (total(term for own, term in terms if own == sign) for sign in (-1, 1))
    return Relation(supply, "=", demand)


def _sum_of(zone: Balance, side: _Joint) -> Relation:
    quantities = total(zone.view.quantity(block).given(None) for block in side.blocks)
    return Relation(quantities, "=", side.at(zone.price.given(None)))


def _cite_curve(zone: Balance, side: _Joint, source: Source) -> Text:
    claim = _SUPPLY if side.sign > 0 else _DEMAND
    return claim(side.blocks, source=source, who=[subject(block) for block in side.blocks], curve=_sum_of(zone, side))


def _own_curve(zone: Balance, block: Block) -> Relation:
    """The block's quantity in terms of the price, multiplied out. A form that repeats the last is not printed."""
    view, price = zone.view, zone.price.given(None)
    quantity, expanded = view.quantity(block).given(None), _Joint([block]).at(price)
    if block.sign > 0 and view.is_given_by_price(block):
        return Relation(quantity, "=", expanded)
    return Relation(quantity, "=", view.response(block, price), expanded)


def _derive_curves(zone: Balance, sides: Sequence[_Joint]) -> None:
    sheet, view = zone.sheet, zone.view
    new = [block for side in sides for block in side.blocks if sheet.first_time(_Joint([block]).topic)]
    state_marginal_costs(sheet, view, [block for block in new if not view.is_given_by_price(block)])
    own = [_own_curve(zone, block) for block in new]
    sums = [_sum_of(zone, side) for side in sides if len(side.blocks) > 1]
    for side in sides:
        sheet.remember(side.topic)
    if own or sums:
        sheet.set_up(
            "curves",
            _curve_words(zone, new, sides),
            *own,
            *sums,
            aim="Set each marginal cost or value equal to the price, and solve for the quantity",
        )


def _curve_words(zone: Balance, new: Sequence[Block], sides: Sequence[_Joint]) -> Text:
    text = Text()
    if new and all(block.sign > 0 and not zone.view.is_given_by_price(block) for block in new):
        text = say("Set each marginal cost equal to {price:sym}, and solve for the output.", price=zone.price)
    elif new:
        text = say("Write each quantity in terms of {price:sym}.", price=zone.price)
    for side in sides:
        if len(side.blocks) > 1:
            words = (
                "Add the outputs of {who} to get their supply curve."
                if side.sign > 0
                else "Add the demands of {who} to get their demand curve."
            )
            text += say(words, who=[subject(block) for block in side.blocks])
    return text
