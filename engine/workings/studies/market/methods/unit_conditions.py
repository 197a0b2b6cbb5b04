"""The optimality conditions of the sellers and buyers on one island: price equals marginal cost or value, and ties."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, listing, say, sentences
from workings.maths.expr import Symbol, symbol
from workings.studies.market.features import features_of
from workings.studies.market.steps.conditions import Conditions, open_price_words
from workings.studies.market.steps.exchanges import fraction_in_use, proportion_words
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.rows import full_margin, opportunity_costs
from workings.studies.market.view import View, block_id, subject
from workings.system.blocks import Block

_ON_THE_MARGIN = Claim(
    "conditions.on-the-margin",
    "At the prices chosen, {unit} is just on the margin, though at a limit.",
    when="it is at a limit, and at the chosen prices would neither gain nor lose by leaving it",
)
_SETS_MARGIN = Claim(
    "conditions.sets-margin",
    "The system marginal cost, {margin:sym}, equals the marginal {measure} of {who}.",
    when="it is between its limits, and a little more load at its bus costs that",
)
_TIED = Claim(
    "conditions.tied",
    "{one} and {other} are tied in price, and the rule for ties has them share {how}.",
    when="both have the same flat price, and use the same share of their ranges",
)


@dataclass(frozen=True)
class UnitConditions:
    view: View
    blocks: Sequence[Block]
    price: Callable[[str], Symbol]  # at a bus

    @cached_property
    def marginal(self) -> list[Block]:
        return list(filter(self.view.is_free, self.blocks))

    def state_curves(self, sheet: Sheet) -> None:
        state_marginal_costs(sheet, self.view, self.blocks)

    def add_to(self, conditions: Conditions) -> None:
        conditions.unknowns += map(self.view.quantity, self.marginal)
        conditions.economic += map(self._of_marginal, self.marginal)
        conditions.by_rule += [*self._on_the_margin(), *self._ties()]

    def _id(self, block: Block) -> str:
        return f"margin.{block_id(block)}@{self.view.period.name}"

    def _of_marginal(self, block: Block) -> Condition:
        view, price, quantity = self.view, self.price(block.bus), self.view.quantity(block)
        load = view.period.scenario.loads.get(block.name)
        if load and load.demand and block.slope:
            reason = say("Demand follows its curve.")
            curve = view.response(block, price)
            return Condition(self._id(block), reason, quantity, curve, quantity.name, aim="Use the demand curve")
        gives, margin = quantity if block.slope else price, full_margin(view, block, True)
        measure, reason, shared = say("cost" if block.sign > 0 else "value"), self._words(block), Text()
        if not reason:
            reason = say("Price equals the marginal {measure} of {who}.", measure=measure, who=subject(block))
            shared = say("Price equals marginal {measure}.", measure=measure)
        aim = "Set each marginal unit's cost or value equal to its price"
        return Condition(self._id(block), reason, price, margin, gives.name, shared=shared, aim=aim)

    def _words(self, block: Block) -> Text:
        """Empty if the price is simply its marginal cost or value."""
        features = features_of(self.view.dispatch.system)
        if own := sentences(feature.margin_words(self.view, block) for feature in features):
            return own
        if kinds := dict.fromkeys(cost.row.kind for cost in opportunity_costs(self.view, block)):
            words = {kind: phrase for feature in features for kind, phrase in feature.limits.items()}
            extras = listing((say(words[kind], letter=symbol(kind.letter)) for kind in kinds), last=", and ")
            price = say("The system marginal cost" if self.view.is_posted else "Price")
            return say("{price} equals marginal cost plus {extras}.", price=price, extras=extras)
        if self.view.is_posted:
            measure = say("cost" if block.sign > 0 else "value")
            return _SETS_MARGIN((self.view, block), margin=self.price(block.bus), measure=measure, who=subject(block))
        return Text()

    def _on_the_margin(self) -> Iterator[Condition]:
        for block in self.blocks:
            if block.is_pinned or block in self.marginal:
                continue
            price, margin = self.price(block.bus), full_margin(self.view, block, with_zeros=True)
            if margin.value == price.value:
                reason = _ON_THE_MARGIN((self.view, block), unit=subject(block))
                yield Condition(self._id(block), reason, price, margin, preface=open_price_words(self.view))

    def _ties(self) -> Iterator[Condition]:
        flat = [block for block in self.marginal if not block.slope and not block.is_store]
        for one, other in combinations(flat, 2):
            left, right = (fraction_in_use(b, self.view.quantity(b)) for b in (one, other))
            is_alike = (one.intercept, one.sign, one.size is None) == (other.intercept, other.sign, other.size is None)
            if is_alike and left.value == right.value:
                how = say("equally") if one.size is None else proportion_words([one, other])
                reason = _TIED((self.view, one, other), one=subject(one), other=subject(other), how=how)
                yield Condition(f"tie.{block_id(one)}", reason, left, right)
