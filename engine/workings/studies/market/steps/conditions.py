"""The optimality conditions of a market, gathered to be solved together."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import combinations

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition, solve_conditions
from workings.derivation.sheet import Sheet
from workings.derivation.steps import StepRole
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Symbol, lift
from workings.studies.market.steps.exchanges import exchanges
from workings.studies.market.steps.price_range import rule_words
from workings.studies.market.view import View

_BY_RULE = "Settle what is still open by the rules for ties and prices"
_OPEN_PRICE = Claim(
    "conditions.open-price",
    "There are too few marginal units to fix every price and shadow price.",
    when="the optimum is degenerate: the columns of the variables between their limits do not span the rows",
)
_OPEN_DISPATCH = Claim(
    "conditions.open-dispatch",
    "The prices do not fix every quantity, so several dispatches are equally good.",
    when="the flat-priced variables between their limits can move together without breaking a row",
)


def open_dispatch_words(view: View) -> Text:
    """Where a count shows a tie: more flat-priced variables are free than there are rows to fix them."""
    optimum = view.dispatch.optimum
    variables = optimum.programme.variables
    free = [rows for key, rows in optimum.columns.items() if not optimum.is_held(key) and not variables[key].curvature]
    if optimum.programme.curves or len(free) <= len({row for rows in free for row in rows}):
        return Text()
    return _OPEN_DISPATCH(view) + say("The rules for ties choose this one.")


def open_price_words(view: View) -> Text:
    """Why a rule must be used, and which. The limits may leave only one price, and then there is nothing to choose."""
    has_choice = any(key.period in (view.period.name, "") for key in view.dispatch.optimum.prices.ranges)
    return _OPEN_PRICE(view) + (rule_words(view) if has_choice else Text())


@dataclass
class Conditions:
    """Equations in order of preference. The later kinds count only where the earlier leave something open."""

    unknowns: list[Symbol] = field(default_factory=list)
    economic: list[Condition] = field(default_factory=list)
    physical: list[Condition] = field(default_factory=list)
    by_rule: list[Condition] = field(default_factory=list)
    last: list[Symbol] = field(default_factory=list)  # the unknowns that the others are written in terms of
    aliases: dict[Name, Expr] = field(default_factory=dict)  # symbols that are known to equal another

    @property
    def ordered(self) -> list[Condition]:
        by_rule = (replace(condition, role=StepRole.DECISION, aim=_BY_RULE) for condition in self.by_rule)
        return [condition.with_values(self.aliases) for condition in (*self.economic, *self.physical, *by_rule)]

    def shares(self, view: View) -> list[Condition]:
        """Those that share a tie among buses or periods. They hold for as long as the same limits bind."""
        return [_of_tie(view, *exchange) for exchange in exchanges(view, self.unknowns)]

    def solve(self, sheet: Sheet, view: View, wanted: Collection[Name] | None = None) -> None:
        evenly = (_evenly(view, other, one) for one, other in combinations(self.unknowns, 2) if _are_even(one, other))
        pins = [*evenly, *self.shares(view), *(_by_rule(view, unknown) for unknown in self.unknowns)]
        periods = {period.tag: period.name for period in view.dispatch.system.periods if period.tag}
        last = [symbol.name for symbol in self.last]
        solve_conditions(sheet, [*self.ordered, *pins], self.unknowns, wanted, last, periods)


def _are_even(one: Symbol, other: Symbol) -> bool:
    """Whether they are one quantity in two periods, or two steps of one unit, and equal."""
    kinds = {(each.name.letter, each.name.sub[:-1], each.value) for each in (one, other)}
    return one.unit.kind == "power" and len(one.name.sub) > 1 and len(kinds) == 1


def _of_tie(view: View, reason: Text, left: Expr, right: Expr) -> Condition:
    return _ruled(reason, left, right, _OPEN_DISPATCH(view))


def _ruled(reason: Text, left: Expr, right: Expr, preface: Text) -> Condition:
    return Condition("by-rule", reason, left, right, preface=preface, role=StepRole.DECISION, aim=_BY_RULE)


def _evenly(view: View, one: Symbol, other: Expr) -> Condition:
    if view.period.network.is_lossy:
        return _of_tie(view, say("By rule, losses are kept least, and any tie is then shared evenly."), one, other)
    return _of_tie(view, say("By rule, a tie is shared as evenly as the limits allow."), one, other)


def _by_rule(view: View, unknown: Symbol) -> Condition:
    """The last resort, for what only the rules for ties and prices settle."""
    value = lift(unknown.value)
    if unknown.unit.kind == "price":
        return _ruled(say("The rules for prices settle what is still open."), unknown, value, open_price_words(view))
    if view.period.network.is_lossy:
        return _evenly(view, unknown, value)
    return _of_tie(view, say("The rules for ties choose this one."), unknown, value)
