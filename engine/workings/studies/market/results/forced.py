"""What follows from forced outputs: there may be no price, and the dispatch may not be the cheapest."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

from workings.derivation.claims import Claim
from workings.derivation.ledger import Ledger
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, figure
from workings.optimum.constraints import constraints_of
from workings.studies.market.results.prices import has_price
from workings.studies.market.results.stakes import PRICED
from workings.studies.market.steps.marginal_curves import margin_symbol, state_marginal_costs
from workings.studies.market.view import View, during
from workings.system.blocks import Block, free_blocks
from workings.system.system import System

NO_PRICE = "the outputs are forced, so nothing is left to set a price; leave one unit's output free"
NO_COSTS = "a generator has no cost, so this is only a power flow; give each a marginal_cost"
# What a given dispatch can be asked without its costs.
PHYSICAL = {"output", "owner_output", "demand", "flow", "net_export", "fuel_use", "emissions", "loss", "angle"}
_NIL = 1e-9

_UNEQUAL = Claim(
    "given.unequal",
    "{dispatch} is not the cheapest, because{when} the marginal cost of {dear} is {high} while that of {cheap} is only "
    "{low}: moving output from {dear} to {cheap} would save money.",
    when="those are the costs of a little less from the one and a little more from the other, and that move is feasible",
)
_NO_BETTER = Claim(
    "given.no-better",
    "{dispatch} is already the cheapest way to generate this much: no output can be moved to a unit with a lower marginal cost.",
    when="with no output forced, the same total would cost no less",
)


def lacks_costs(system: System) -> bool:
    return not all(unit.has_cost for unit in system.scenario.generators.values())


def withdraw_money(ledger: Ledger) -> set[str]:
    """Leaves only the results of a power flow. Returns the stems of the rest."""
    gone = {key: entry.stem for key, entry in ledger.entries.items() if entry.stem not in PHYSICAL}
    ledger.remove(gone)
    return set(gone.values())


def withdraw_prices(ledger: Ledger, views: Sequence[View]) -> set[str]:
    """Removes the results that need a price in a period that has none, with all that rests on them. Returns their stems."""
    unpriced = {view.period.name for view in views if not has_price([view])}
    if not unpriced:
        return set()
    gone: dict[str, str] = {}
    for entry in ledger.entries.values():
        is_priced = entry.stem in PRICED and entry.period in {*unpriced, ""}
        if is_priced or any(used.key in gone for used in ledger.inputs(entry)):
            gone[entry.key] = entry.stem
    ledger.remove(gone)
    return set(gone.values())


@dataclass(frozen=True)
class _Move:
    """A little output taken from one unit and given to another."""

    view: View
    dear: Block
    cheap: Block

    def margin(self, block: Block) -> Symbol:
        view = self.view
        return margin_symbol(view, block).equal_to(view.marginal_at(block, view.quantity(block)))

    @property
    def saving(self) -> float:
        return float(self.margin(self.dear).value - self.margin(self.cheap).value)


class GivenAgainstBest:
    """Why a dispatch with forced outputs costs more than it need. `label` is its part's, if that is an earlier one."""

    def __init__(self, views: Sequence[View], label: str = "") -> None:
        self.views = views
        self.name = say("the dispatch of part {part}", part=label) if label else say("the given dispatch")
        system = views[0].dispatch.system
        # Other limits might forbid the move, or make it dearer than it looks.
        self.is_plain = not constraints_of(system) and all(view.has_one_zone for view in views)
        moves = (move for view in views for move in _moves(view)) if self.is_plain else ()
        self.best = max((move for move in moves if move.saving > _NIL), key=lambda move: move.saving, default=None)

    def show(self, sheet: Sheet) -> None:
        if move := self.best:
            state_marginal_costs(sheet, move.view, [move.dear, move.cheap], cites=False)
            words = "The cost is least only if no unit that could produce less has a higher marginal cost than one that could produce more. Try this on {dispatch}{when}."
            sheet.check(
                "given/margins",
                say(words, dispatch=self.name, when=during(move.view)),
                *map(move.margin, (move.dear, move.cheap)),
                aim="Compare the marginal costs at the given outputs",
            )

    @property
    def verdict(self) -> Text:
        if move := self.best:
            high, low = (figure(move.margin(block)) for block in (move.dear, move.cheap))
            dear, cheap = party(move.dear.name), party(move.cheap.name)
            return _UNEQUAL(
                move, dispatch=self.name, when=during(move.view), dear=dear, cheap=cheap, high=high, low=low
            )
        has_choice = len(self.views[0].period.scenario.generators) > 1
        return _NO_BETTER(self.views, dispatch=self.name) if self.is_plain and has_choice else Text()


def _moves(view: View) -> list[_Move]:
    """Those that the units' own limits would allow, were no output forced."""
    blocks = list(free_blocks(view.period.scenario))
    return [
        _Move(view, dear, cheap)
        for dear, cheap in permutations(blocks, 2)
        if view.quantity(dear).value > dear.low and view.quantity(cheap).value != cheap.high
    ]
