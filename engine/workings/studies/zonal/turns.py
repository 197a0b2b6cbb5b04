"""Writes out a planned redispatch, move by move."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.condition import Condition
from workings.derivation.equations import solve_conditions
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, listing, say
from workings.maths.expr import Expr, Number, Symbol, lift, symbol, total
from workings.maths.units import RATIO
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.relief import end_of_range, turned
from workings.studies.market.view import block_id, subject
from workings.studies.zonal.moves import Move, Turn, curvature
from workings.studies.zonal.real_flows import excess_on
from workings.studies.zonal.stages import Hour
from workings.system.blocks import ZERO, Block
from workings.system.network import Branch

_MOST_MOVES_LISTED = 4

_CHEAPEST = Claim(
    "zonal.cheapest",
    "{no} move between two units relieves {line} more cheaply than turning {move}.",
    when="from this dispatch, no such move that keeps to the limits already reached costs less for each unit of relief",
)
_WORST = Claim(
    "zonal.worst-first",
    "Take the overloads one at a time. None is larger than that on {line}, so start there.",
    when="other lines are overloaded, and none by more",
)
_SAVES = Claim(
    "zonal.move-saves",
    "{opening} turning {move} saves {saving:sym} for each {unit} moved.",
    when="no line is overloaded, and a little of this move keeps to every limit and lowers the cost",
)
_NEEDS_THREE = Claim(
    "zonal.needs-three",
    "No move between two units can {aim} within the limits, but one among three can keep {held} just full.",
    when="from this dispatch no move between two units does that, and the line is at its limit",
)
_UNIT_STOPS = Claim(
    "zonal.unit-stops",
    "The move stops when {unit} reaches {limit}.",
    when="that is a limit of the unit, and no other limit is passed before the move reaches it",
)
_LINE_STOPS = Claim(
    "zonal.line-stops",
    "Each {unit} of the move changes the flow on {line} by {loading:sym}, and the move stops when that line is full.",
    when="the line is at its limit after the move, and no other limit is passed before",
)

Shares = dict[Block, Expr]


def _in_words(move: Move, last: str = " and ") -> Text:
    return listing((turned(block, 1 if share > 0 else -1) for block, share in move.shares.items()), last=last)


def _weighted(terms: Sequence[tuple[Expr, Expr]], sign: int) -> Expr:
    """The sum of each figure times its share, or with a `sign` of −1 its negative. What is plainly taken off comes last."""
    ordered = sorted(terms, key=lambda term: sign * (term[0].value if isinstance(term[0], Number) else 1) < 0)
    return total(each * (sign * x.value) if isinstance(x, Number) else sign * (each * x) for x, each in ordered)


class TurnWriter:
    """Keeps the latest quantity of each block and the latest flow on each line."""

    def __init__(self, sheet: Sheet, hour: Hour, turns: Sequence[Turn]) -> None:
        self.sheet, self.hour, self.view, self.turns = sheet, hour, hour.final, turns
        self.factors, self.unit = turns[0].start.factors, hour.units.power_unit
        self.now: dict[Block, Expr] = {block: hour.schedule.amount(block) for block in turns[0].start.quantities}
        self.flows = {line: hour.schedule.flow(line) for line in turns[0].start.flows}
        self.changes: dict[str, list[Expr]] = {}  # of each party that has several steps

    def work(self) -> None:
        blocks = [block for turn in self.turns for move in turn.moves[:_MOST_MOVES_LISTED] for block in move.shares]
        state_marginal_costs(self.sheet, self.view, list(dict.fromkeys(blocks)), cites=False)
        state_marginal_values(self.sheet, self.view, list(dict.fromkeys(blocks)))
        for number, turn in enumerate(self.turns, 1):
            with self.sheet.section(f"move {number}"):
                self._turn(turn, number)
        if self.changes:
            wholes = (
                self.view.element(name).equal_to(total([self.hour.schedule.element(name), *changes]))
                for name, changes in self.changes.items()
            )
            self.sheet.calculation("add-steps", "Add the changes in each party's steps to its schedule.", *wholes)

    def _turn(self, turn: Turn, number: int) -> None:
        if turn.target and sum(turn.start.excess(line) > 0 for line in turn.start.flows) > 1:
            reason = _WORST(turn, line=lines(turn.target.name))
            self.sheet.decision("worst", reason, aim="Choose which overload to relieve first")
        shares = self._solve_shares(turn) if turn.move.held else _plain_shares(turn.move)
        size = self.view.symbol(
            "M", str(number) if len(self.turns) > 1 else "", unit=self.hour.units.power, value=turn.size
        )
        if turn.target:
            excess = self._excess(turn, turn.target, number)
            relief = self._choose_relief(turn, turn.target, shares)
            reason, whole = say("Move just enough, {size:sym}, to remove the overload.", size=size), excess / relief
        else:
            saving = self._show_saving(turn, shares)
            slopes = total(abs(block.slope) * _squared(share) for block, share in shares.items())
            reason, whole = (
                say("The saving shrinks along the slopes of the curves. Move {size:sym}, until it is gone.", size=size),
                saving / slopes,
            )
        if turn.stop is None:
            found = [size.equal_to(whole)]
        else:
            reason, found = self._stopped(turn, shares, size)
        aim = "Find how far the move goes"
        self.sheet.decision("size", reason, *found, aim=aim)
        self._apply(turn, shares, found[-1], number)

    def _excess(self, turn: Turn, line: Branch, number: int) -> Symbol:
        if number == 1:
            return excess_on(self.hour, line)
        left = turn.start.way(line) * self.flows[line] - self.hour.power(line.capacity or ZERO)
        excess = self.hour.overload(line).marked(f"({number - 1})").trial(left)
        reason = say("That leaves an overload on {line}.", line=lines(line.name))
        self.sheet.calculation("excess", reason, excess, aim="Find the overload that is left")
        return excess

    def _on_line(self, line: Branch, shares: Shares, way: int = 1) -> Expr:
        """What a move adds to a line's flow, counted in one direction."""
        if not self.factors.network.chords:
            return lift(way * sum(self.factors(line, block.bus).value * x.value for block, x in shares.items()))
        return _weighted([(share, self.factors(line, block.bus)) for block, share in shares.items()], way)

    def _cost(self, shares: Shares, sign: int = 1) -> Expr:
        return _weighted([(x, self.view.marginal_at(block, self.now[block])) for block, x in shares.items()], sign)

    def _relief(self, turn: Turn, line: Branch, shares: Shares) -> Symbol:
        return self.view.symbol("r", unit=RATIO).equal_to(self._on_line(line, shares, -turn.start.way(line)))

    def _choose_across(self, turn: Turn, line: Branch) -> None:
        """With no loops, every move that helps relieves the line one for one."""
        reason = Text()
        if self.sheet.first_time("zonal radial relief"):
            reason = say(
                "With no loops, each {unit} moved from the sending side of a line to its other side takes 1 {unit} off it.",
                unit=self.unit,
            )
        reason += _cheapest(turn, line)
        cost, listed = self.view.symbol("c", unit=self.hour.units.price), turn.moves[:_MOST_MOVES_LISTED]
        rows = [[capitalised(_in_words(m, ", ")), Worked(cost.equal_to(self._cost(_plain_shares(m))))] for m in listed]
        shown = [table(["Move", headed("Extra cost", cost.unit)], rows, [0], _caption(turn))] if len(rows) > 1 else []
        self.sheet.decision("cheapest", reason, *shown, aim="Choose the cheapest relief")

    def _choose_relief(self, turn: Turn, line: Branch, shares: Shares) -> Expr:
        if not self.factors.network.chords:
            self._choose_across(turn, line)
            return lift(1)
        relief, aim = self._relief(turn, line, shares), "Choose the cheapest relief"
        if turn.move.held:
            reason = say(
                "Each {unit} of this move relieves {line} by {r:sym}.", unit=self.unit, line=lines(line.name), r=relief
            )
            self.sheet.calculation("relief", reason, relief, aim="Find the relief that the move gives")
            return relief
        reason = Text()
        if self.sheet.first_time("zonal relief"):
            reason = say(
                "Moving 1 {unit} from one bus to another relieves a line by {r:sym}, the difference between their factors. "
                "Each {unit} of relief costs the difference between the marginal {margins}, divided by {r:sym}.",
                unit=self.unit,
                r=symbol("r"),
                margins=say("costs" if all(block.sign > 0 for block in self.now) else "costs or values"),
            )
        reason += _cheapest(turn, line)
        listed = turn.moves[:_MOST_MOVES_LISTED]
        head = ["Move", say("Relief {r:sym}", r=symbol("r")), headed("Cost of relief", self.hour.units.price)]
        rows = [self._row(turn, line, move) for move in listed]
        self.sheet.decision(
            "cheapest", reason, table(head, rows, [0] if len(rows) > 1 else [], _caption(turn)), aim=aim
        )
        return relief

    def _row(self, turn: Turn, line: Branch, move: Move) -> list[object]:
        shares = _plain_shares(move)
        relief = self._relief(turn, line, shares)
        cost = self.view.symbol("c", unit=self.hour.units.price).equal_to(self._cost(shares) / relief)
        return [capitalised(_in_words(move, ", ")), Worked(relief), Worked(cost)]

    def _show_saving(self, turn: Turn, shares: Shares) -> Symbol:
        saving = self.view.symbol("s", unit=self.hour.units.price).equal_to(self._cost(shares, -1))
        still = say("" if turn is self.turns[0] else "still ")
        room = say("The lines {still}have room for cheaper power:", still=still)
        opening = say("In these proportions,") if turn.move.held else room
        reason = _SAVES(turn, move=_in_words(turn.move), saving=saving, unit=self.unit, opening=opening)
        self.sheet.decision("saving", reason, saving, aim="Look for a move that saves money within the limits")
        return saving

    def _solve_shares(self, turn: Turn) -> Shares:
        """How two units must follow the first, so that neither the balance nor the held line's flow changes."""
        (lead, first), *others = turn.move.shares.items()
        held = turn.move.held
        assert held is not None
        unknowns = {block: self.view.symbol("x", block_id(block), unit=RATIO, value=x) for block, x in others}
        shares: Shares = {lead: lift(first), **unknowns}
        aim = say("relieve {line}", line=lines(turn.target.name)) if turn.target else say("save money")
        reason = _NEEDS_THREE(turn, aim=aim, held=lines(held.name)) + say(
            "Turn {lead} by 1 {unit}, and let the injections of {others} change by {shares:sym}.",
            lead=turned(lead, 1 if first > 0 else -1),
            unit=self.unit,
            others=list(map(subject, unknowns)),
            shares=list(unknowns.values()),
        )
        self.sheet.decision("three-units", reason, aim="Look for a move that keeps the full line at its limit")
        why = say("Supply must still meet demand, and the flow on {line} must not change.", line=lines(held.name))
        sides = {"balance": total(shares.values()), "held": self._on_line(held, shares)}
        conditions = [
            Condition(name, why, side, lift(0), is_stated=True, aim="Hold the balance and the full line")
            for name, side in sides.items()
        ]
        solve_conditions(self.sheet, conditions, list(unknowns.values()))
        return shares

    def _stopped(self, turn: Turn, shares: Shares, size: Symbol) -> tuple[Text, list[Symbol]]:
        """Why the move ends where it does, and the lines that find its size."""
        stop = turn.stop
        if isinstance(stop, Block):
            way = 1 if turn.move.shares[stop] > 0 else -1
            end = self.hour.power(end_of_range(stop, way) or ZERO)
            room = end - self.now[stop] if way * stop.sign > 0 else self.now[stop] - end
            return _UNIT_STOPS(turn, unit=subject(stop), limit=end), [size.equal_to(room / (way * shares[stop]))]
        assert stop is not None
        way = 1 if turn.start.effect(turn.move, stop) > 0 else -1
        loading = self.view.symbol("g", unit=RATIO).equal_to(self._on_line(stop, shares))
        room = self.hour.power(way * (stop.capacity or ZERO)) - self.flows[stop]
        words = _LINE_STOPS(turn, loading=loading, line=lines(stop.name), unit=self.unit)
        return words, [loading, size.equal_to(room / loading)]

    def _apply(self, turn: Turn, shares: Shares, size: Symbol, number: int) -> None:
        """The new quantities, which are marked if a later move changes them, and the flows that later moves need."""
        later, mark, found = self.turns[number:], f"({number})", []
        for block, share in shares.items():
            quantity, change = self.view.quantity(block), block.sign * (share * size)
            if any(block in each.move.shares for each in later):
                quantity = quantity.given(None).marked(mark)
            found.append(quantity.equal_to(self.now[block] + change))
            self.now[block] = found[-1]
            if block.step:
                self.changes.setdefault(block.name, []).append(change)
        for line, flow in self.flows.items():
            if turn.start.effect(turn.move, line) and any(line in (each.target, each.stop) for each in later):
                self.flows[line] = flow.marked(mark).trial(flow + self._on_line(line, shares) * size)
                found.append(self.flows[line])
        is_marked = any(each.name.sup for each in found) and self.sheet.first_time("stage of a redispatch")
        words = (
            "Make the move. A superscript {mark} marks a figure that a later move may change."
            if is_marked
            else "Make the move."
        )
        self.sheet.calculation("move", say(words, mark=mark), *found, aim="Find the outputs after the move")


def _cheapest(turn: Turn, line: Branch) -> Text:
    """Along a slope, the order of the moves holds only where they start."""
    no = say("At the margin, no" if any(map(curvature, turn.moves)) else "No")
    return _CHEAPEST(turn, no=no, line=lines(line.name), move=_in_words(turn.move))


def _caption(turn: Turn) -> str:
    return "The first few moves, in order of cost." if len(turn.moves) > _MOST_MOVES_LISTED else ""


def _plain_shares(move: Move) -> Shares:
    return {block: lift(share) for block, share in move.shares.items()}


def _squared(share: Expr) -> Expr:
    return lift(1) if isinstance(share, Number) else share**2
