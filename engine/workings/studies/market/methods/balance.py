"""The balance of supply and demand in a group of buses that share one price, as far as the working has taken it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from workings.case.schema.parts import MethodName
from workings.derivation.sheet import Sheet
from workings.derivation.steps import confirm
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Symbol, balance, figure, total
from workings.studies.market.steps.crossing import Crossing, find_crossing
from workings.studies.market.view import View, is_live, subject
from workings.system.blocks import Block
from workings.system.network import Branch

Term = tuple[int, Expr]  # 1 for power that is taken out, and -1 for power that is put in
_MOST_SUBTRACTED = 3
_LARGEST_DENOMINATOR = 10**8  # of a figure that the solver gave in floating point


def net(terms: Iterable[Term], sign: int = 1) -> Expr:
    """The terms with this sign, less the others."""
    listed = list(terms)
    return balance(*([term for own, term in listed if own == side] for side in (sign, -sign)))


def remainder_words(block: Block, known: Iterable[Term]) -> Text:
    """A sentence with no full stop, for the block that takes up the balance of the `known` terms."""
    terms = list(known)
    is_alone = all(sign == block.sign for sign, _ in terms)
    if not net(terms).value:
        words = "Nothing is needed from {who}" if block.sign > 0 else "Nothing is left for {who}"
    elif block.sign > 0:
        words = "All that is needed comes from {who}" if is_alone else "The rest comes from {who}"
    else:
        words = "All that is available goes to {who}" if is_alone else "What is left goes to {who}"
    return say(words, who=subject(block))


@dataclass
class Balance:
    """A group of buses at one price.

    `borders` are the full lines that cut it off, whose flows are already known.
    `movable` are the blocks that are in question, and `fixed` is all that they must balance.
    `held` has those of them that the working has so far put at a limit, with their quantities.
    """

    sheet: Sheet
    view: View
    buses: Sequence[str]
    borders: Sequence[Branch] = ()
    shows_table: bool = False  # the part asks to see the merit order
    held: dict[Block, Fraction] = field(default_factory=dict)
    method: MethodName | None = None  # the author's, if it suits this zone

    def __post_init__(self) -> None:
        view = self.view
        self.blocks = [block for block in view.period.blocks_at(self.buses) if is_live(block)]
        self.movable = [block for block in self.blocks if not block.is_pinned]
        self.price = view.price(self.buses[0])
        # Under a posted price, the marginal one matters only to the network.
        self.shows_price = not view.is_posted or not view.has_one_zone
        self.fixed: list[Term] = [(1, view.fixed(load)) for load in view.period.fixed_at(self.buses)]
        self.fixed += self.terms(block for block in self.blocks if block.is_pinned)
        crossings = ((line.leaving(self.buses), view.flow(line)) for line in self.borders)
        self.fixed += [(sign, flow) for sign, flow in crossings if sign and flow.value]

    @property
    def free(self) -> list[Block]:
        """The blocks that the solver leaves between their limits. If there are any, the working finds the price."""
        return [block for block in self.blocks if not block.is_pinned and self.view.is_free(block)]

    @property
    def follows_price(self) -> bool:
        """Whether every trial price gives finite quantities, and they do not jump at the one that clears."""
        is_endless = any(block.high is None and not block.slope for block in self.movable)
        return bool(self.free) and all(block.slope for block in self.free) and not is_endless

    @property
    def need(self) -> Fraction:
        """What the movable blocks must supply between them, net."""
        amount = net(self.fixed).value
        return amount if isinstance(amount, Fraction) else Fraction(amount).limit_denominator(_LARGEST_DENOMINATOR)

    @cached_property
    def crossing(self) -> Crossing:
        return find_crossing(self.movable, self.need)

    @property
    def moving(self) -> list[Block]:
        return [block for block in self.movable if block not in self.held]

    @property
    def wants_table(self) -> bool:
        return self.method is MethodName.MERIT_ORDER or (self.shows_table and self.method is None)

    @property
    def price_word(self) -> Text:
        if not self.view.is_posted:
            return say("marginal price" if self.view.period.scenario.pricing == "pay_as_bid" else "price")
        return say("system marginal cost" if any(block.sign > 0 for block in self.movable) else "cut-off value")

    def terms(self, blocks: Iterable[Block]) -> list[Term]:
        """What these blocks trade, once the working has found it."""
        return [(-block.sign, self.view.amount(block)) for block in blocks if self.view.quantity(block).value]

    @property
    def held_terms(self) -> list[Term]:
        """On a side with steps or many level units, the running total of the merit order stands for them all."""
        terms: list[Term] = []
        for sign in (1, -1):
            side = [block for block in self.held if block.sign == sign]
            own = self.terms(side)
            is_stack = not any(block.slope or block.low for block in self.movable if block.sign == sign)
            if own and is_stack and (len(own) > _MOST_SUBTRACTED or any(block.step for block in side)):
                own = [(-sign, figure(total(term for _, term in own), self.view.units.power))]
            terms += own
        return terms

    def hold(self, limits: Mapping[Block, Fraction]) -> None:
        """Puts blocks at their limits for good."""
        for block, limit in limits.items():
            confirm(self.view.quantity(block).given(limit), self.view.quantity(block))
        self.held |= limits

    def settle(self, quantities: Mapping[Block, Fraction]) -> None:
        """Takes blocks out of the question, so that a method sees only the rest."""
        for block, quantity in quantities.items():
            confirm(self.view.quantity(block).given(quantity), self.view.quantity(block))
        self.fixed += self.terms(quantities)
        self.movable = [block for block in self.movable if block not in quantities]
        vars(self).pop("crossing", None)

    def add_up_fixed(self, most_terms: int = 1) -> None:
        """Gives the fixed terms one symbol, if there are more than can be carried through the algebra."""
        if len(self.fixed) <= most_terms:
            return
        view, sign = self.view, -1 if self.need < 0 else 1
        is_whole = not self.borders and len(view.period.network.islands) == 1
        whole: Symbol = view.symbol("Q", "" if is_whole else self.buses[0], unit=view.units.power)
        if sign < 0 and all(own < 0 for own, _ in self.fixed):
            reason = "Add up the supply that is already fixed, {whole:sym}."
        elif sign < 0:
            reason = "Find the net supply that is already fixed, {whole:sym}."
        elif self.borders or any(own < 0 for own, _ in self.fixed):
            reason = "Find the net demand that must be met, {whole:sym}."
        else:
            reason = "Add up the demand that must be met, {whole:sym}."
        whole = whole.equal_to(net(self.fixed, sign))
        self.sheet.set_up("need", say(reason, whole=whole), whole, aim="Add up the demand that must be met")
        self.fixed = [(sign, whole)]
