"""One congested line in a loop: relieve it by the cheapest moves, and then price each bus from the two marginal units."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Expr, Symbol, symbol
from workings.maths.units import RATIO
from workings.studies.market.methods.islands import Stage, is_cited
from workings.studies.market.methods.method import Island, Method, Solve
from workings.studies.market.methods.overload import Overload, sole_full_line
from workings.studies.market.steps.flows import note_idle_limits
from workings.studies.market.steps.limit_check import check_held
from workings.studies.market.steps.marginal_curves import state_marginal_values
from workings.studies.market.steps.relief import Move, Shift, end_of_range, plan_relief, turned
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import is_live, subject
from workings.system.blocks import Block

_MOST_MOVES_LISTED = 4

_CHEAPEST_WHEN = "from this dispatch, no small change relieves the line at less cost for each unit of relief"
_CHEAPEST = Claim("redispatch.cheapest", "The cheapest relief is to turn {first} and {second}.", when=_CHEAPEST_WHEN)
_AS_CHEAP = Claim(
    "redispatch.as_cheap",
    "Of the moves that tie for the cheapest relief, turn {first} and {second}.",
    when=_CHEAPEST_WHEN,
)
_ONLY_WAY = Claim(
    "redispatch.only_way",
    "Only a move from bus {start} to bus {end} can help.",
    when="from this dispatch, no move between any other two buses relieves the line",
)
_STOPPED = Claim(
    "redispatch.stopped",
    "But {unit} can move only as far as {limit}, which leaves some of the excess.",
    when="that is a limit of the unit, and the line is still overloaded when the move reaches it",
)
_MARGINAL = Claim(
    "redispatch.marginal",
    "{units} are between their limits, so each is marginal and sets the price at its own bus.",
    when="both are strictly inside their ranges, and one more unit of load at either's bus costs its marginal cost or value",
)


@dataclass(frozen=True)
class Relief(Overload):
    """An overload, and the shifts that mend it."""

    shifts: Sequence[Shift]

    @property
    def marginal(self) -> list[Block]:
        """The one that loads the line more comes first."""
        return sorted(filter(self.island.view.is_free, self.blocks), key=lambda block: -self.factor(block.bus).amount)

    @property
    def needs_proof(self) -> bool:
        """Whether costs changed along the way, so that another move might have become the cheapest."""
        has_slope = any(block.slope for shift in self.shifts for block in (shift.moves[0].down, shift.moves[0].up))
        return has_slope and len(self.blocks) > len(self.marginal)


def _relief_of(island: Island) -> Relief | None:
    view, trial, network = island.view, island.unlimited, island.network
    line = sole_full_line(island)
    if trial is None or line is None:
        return None
    factors = Factors.of(network, view.dispatch.system.slack(network.buses))
    blocks = [block for block in view.period.blocks_at(network.buses) if is_live(block) and not block.is_pinned]
    excess = Fraction(trial.flow(line).value - view.flow(line).value)
    way = 1 if excess > 0 else -1
    loading = {bus: way * factors.values[line.name][bus] for bus in network.buses}
    is_overloaded = line.forced is not None or way * view.flow(line).value >= 0
    if not is_overloaded or not _fix_the_prices([loading[block.bus] for block in filter(view.is_free, blocks)]):
        return None
    shifts = plan_relief(view, trial, blocks, loading, abs(excess))
    return None if shifts is None else Relief(island, trial, factors, line, way, blocks, shifts)


def _fix_the_prices(marginal_factors: Sequence[Fraction]) -> bool:
    """One full line needs just two marginal blocks, which load it differently."""
    return len(marginal_factors) == len(set(marginal_factors)) == 2


class Redispatch(Method[Island]):
    scale = Island

    def accepts(self, island: Island) -> bool:
        return _relief_of(island) is not None

    def work(self, island: Island, solve: Solve) -> None:
        sheet, view, network, relief = island.sheet, island.view, island.network, _relief_of(island)
        assert relief is not None
        is_new = relief.work_dispatch(solve, _Redispatcher(relief).work)
        needs_proof = is_new and relief.needs_proof
        if (island.wants_prices or needs_proof) and not is_cited(island, Stage.PRICES):
            derive_factors(sheet, network, relief.factors.slack, view.units.power_unit)
            _work_prices(relief)
        if "shadow_price" in island.wants:
            note_idle_limits(sheet, view, network.branches)
        if needs_proof:
            check_held(sheet, [(view, relief.blocks)])


class _Redispatcher:
    """Writes the shifts in turn, keeping the latest quantity of each block and what is left of the excess."""

    def __init__(self, relief: Relief) -> None:
        self.relief, self.sheet, self.view = relief, relief.island.sheet, relief.island.view
        self.now: dict[Block, Expr] = {block: relief.trial.amount(block) for block in relief.blocks}
        self.excess = relief.excess

    def work(self) -> None:
        relief, view = self.relief, self.view
        if self.sheet.first_time("redispatch"):
            reason = say(
                "Flows cannot be steered, so only redispatch can relieve a line. Moving 1 {unit} of injection from one bus "
                "to another relieves it by {relief:sym}, the difference between their factors.",
                unit=view.units.power_unit,
                relief=symbol("r"),
            )
            self.sheet.principle(
                "relief", reason, aim="Relieve an overloaded line by redispatch, using the transfer factors"
            )
        aim = (
            "take {excess:sym} off {line}"
            if relief.line.forced is None
            else "change the flow on {line} by {excess:sym}"
        )
        words = say("Redispatch must {aim}.", aim=say(aim, excess=self.excess, line=lines(relief.line.name)))
        self.sheet.calculation("excess", words + relief.direction_words, self.excess, aim="Find the overload")
        for number, shift in enumerate(relief.shifts, 1):
            with self.sheet.section(f"move {number}"):
                self._shift(shift, self._choose(shift), f"{view.sup}({number})")

    def _relief_by(self, move: Move) -> Symbol:
        difference = self.relief.factor(move.down.bus) - self.relief.factor(move.up.bus)
        return self.view.symbol("r", unit=RATIO, value=move.relief).equal_to(difference)

    def _choose(self, shift: Shift) -> Symbol:
        """Shows which move is the cheapest, and returns the relief that it gives."""
        view, best = self.view, shift.moves[0]
        claim = _AS_CHEAP if sum(move.cost == best.cost for move in shift.moves) > 1 else _CHEAPEST
        verdict = claim((self.relief, shift), first=turned(best.down, -1), second=turned(best.up, 1))
        if len(shift.moves) == 1:
            only = _ONLY_WAY((self.relief, shift), start=best.down.bus, end=best.up.bus)
            self.sheet.decision("cheapest", only + verdict, self._relief_by(best), aim="Choose the cheapest relief")
            return self._relief_by(best)
        listed = shift.moves[:_MOST_MOVES_LISTED]
        state_marginal_values(self.sheet, view, [block for move in listed for block in (move.down, move.up)])
        head = ["Move", say("Relief {r:sym}", r=symbol("r")), headed("Cost of relief", view.units.price)]
        reason = say(
            "Each {unit} of relief costs the difference between the marginal {margins}, divided by {r:sym}.",
            margins=say("costs" if all(block.sign > 0 for block in self.relief.blocks) else "costs or values"),
            unit=view.units.power_unit,
            r=symbol("r"),
        )
        opening = reason if self.sheet.first_time("cost of relief") else Text()
        caption = say("The first few moves, in order of cost.") if len(listed) < len(shift.moves) else ""
        self.sheet.decision(
            "cheapest",
            opening + verdict,
            table(head, map(self._row, listed), [0], caption),
            aim="Choose the cheapest relief",
        )
        return self._relief_by(best)

    def _row(self, move: Move) -> list[object]:
        view, relief = self.view, self._relief_by(move)
        dear, cheap = (view.marginal_at(block, self.now[block]) for block in (move.up, move.down))
        cost = view.symbol("c", unit=view.units.price, value=move.cost).equal_to((dear - cheap) / relief)
        words = say("{first}, {second}", first=turned(move.down, -1), second=turned(move.up, 1))
        return [capitalised(words), Worked(relief), Worked(cost)]

    def _shift(self, shift: Shift, relief: Symbol, mark: str) -> None:
        view, best = self.view, shift.moves[0]
        blank = view.symbol("ΔP", unit=view.units.power)
        moved = blank.equal_to(self.excess / relief)
        if shift.stopped is None:
            reason = say("Move just enough, {moved:sym}, to remove the excess.", moved=moved)
            self.sheet.calculation(
                "redispatch",
                reason,
                moved,
                *self._apply(shift, moved, mark),
                aim="Move just enough to remove the overload",
            )
            return
        self.sheet.calculation(
            "needed",
            say("Removing the excess would take a move of {moved:sym}.", moved=moved),
            moved,
            aim="Move just enough to remove the overload",
        )
        block, way = shift.stopped, 1 if shift.stopped is best.up else -1
        end = view.power(end_of_range(block, way) or 0)
        moved = blank.marked(mark).equal_to(end - self.now[block] if way * block.sign > 0 else self.now[block] - end)
        self.excess = self.excess.marked(mark).trial(self.excess - relief * moved)
        reason = _STOPPED((self.relief, shift), unit=subject(block), limit=end)
        reason += say("Mark this stage with a superscript {mark}.", mark=mark)
        self.sheet.decision(
            "stopped",
            reason,
            moved,
            *self._apply(shift, moved, mark),
            self.excess,
            aim="Check the move against the units' limits",
        )

    def _apply(self, shift: Shift, moved: Symbol, mark: str) -> list[Symbol]:
        """The new quantities of the two blocks, which keep the mark if a later shift moves them again."""
        later = self.relief.shifts[self.relief.shifts.index(shift) + 1 :]
        found = []
        for block, way in ((shift.moves[0].down, -1), (shift.moves[0].up, 1)):
            quantity = self.view.quantity(block)
            if any(block in (each.moves[0].down, each.moves[0].up) for each in later):
                quantity = quantity.given(None).marked(mark)
            found.append(quantity.equal_to(self.now[block] + way * block.sign * moved))
            self.now[block] = found[-1]
        return found


def _work_prices(relief: Relief) -> None:
    """The prices at the marginal blocks give the shadow price, and that gives the price at every other bus."""
    sheet, view, marginal = relief.island.sheet, relief.island.view, relief.marginal
    line, unit = lines(relief.line.name), view.units.power_unit
    state_marginal_values(sheet, view, marginal)
    own = [view.price(block.bus).equal_to(view.marginal_at(block, view.quantity(block))) for block in marginal]
    sheet.decision(
        "marginal-prices",
        _MARGINAL((view, marginal), units=[subject(block) for block in marginal]),
        *own,
        aim="Let each marginal unit set the price at its own bus",
    )
    cheap, dear = (block.bus for block in marginal)
    gap = (view.price(dear) - view.price(cheap)) / (relief.factor(cheap) - relief.factor(dear))
    shadow = view.shadow_price(relief.line).equal_to(gap)
    reason = say(
        "The shadow price {shadow:sym} of {line} is the cost of 1 {unit} of relief: the gap between those prices, over the difference between the factors.",
        shadow=shadow,
        line=line,
        unit=unit,
    )
    sheet.calculation("shadow-prices", reason, shadow, aim="Find the line's shadow price, the cost of relieving it")
    base = dear if dear == relief.factors.slack else cheap
    others = [
        view.price(bus).equal_to(view.price(base) + (relief.factor(base) - relief.factor(bus)) * shadow)
        for bus in relief.factors.network.buses
        if bus not in (cheap, dear)
    ]
    if others:
        reason = say(
            "To price another bus, send it 1 {unit} from bus {base}. That costs the price at bus {base}, plus {shadow:sym} "
            "times the change that it makes in the flow on {line} towards bus {end}.",
            end=relief.line.end if relief.way > 0 else relief.line.start,
            shadow=shadow,
            unit=unit,
            base=base,
            line=line,
        )
        sheet.calculation("prices", reason, *others, aim="Find the other prices from the shadow price")
