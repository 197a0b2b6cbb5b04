"""One overloaded line that tied sellers can relieve at no cost: the rule for ties says how they share the move."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.steps import Worked, table
from workings.derivation.text import capitalised, say
from workings.maths.expr import Expr, Symbol, figure, symbol, total
from workings.maths.units import RATIO
from workings.studies.market.methods.islands import Stage, is_cited
from workings.studies.market.methods.method import Island, Method, Solve
from workings.studies.market.methods.overload import Overload, sole_full_line
from workings.studies.market.steps.flows import note_idle_limits
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.market.view import letters, subject
from workings.system.blocks import Block, Role

_MOST_STAGES = 3
_BY_RULE = "Share the move by the rule for ties"

_FREE_RELIEF = Claim(
    "tie.free_relief",
    "{units} are tied at {price} but do not all load {line} alike, so moving output among them relieves it at no cost.",
    when="each has that flat marginal cost, their factors are not all equal, and the cost is the same without the limit",
)
_STOPPED = Claim(
    "tie.stopped",
    "But {units} can move only as far as {limits}, so stop there, and share what is left of the excess among the others.",
    when="each ends at that limit of its own",
)
_ONE_PRICE = Claim(
    "tie.one_price",
    "Relief costs nothing, so {line} is full but not congested: its shadow price is zero, and the tied sellers set one "
    "price at every bus.",
    when="lifting the limit would save nothing, and one more unit of load at any bus costs the tied price",
)


class _Stage(NamedTuple):
    moving: Sequence[Block]
    stopped: Sequence[Block]  # those that reach a limit before the overload has gone


class Tie(Overload):
    """An overload whose `blocks` are the tied sellers."""

    def stages(self) -> list[_Stage] | None:
        """None unless a few of them lead to the best dispatch."""
        view, stages, moving = self.island.view, list[_Stage](), self.blocks
        now = {block: self.trial.quantity(block).value for block in self.blocks}
        excess = self.way * (self.trial.flow(self.line).value - view.flow(self.line).value)
        while len(stages) < _MOST_STAGES and len({self.factor(block.bus).value for block in moving}) > 1:
            weights = {block: weight.value for block, weight in self.weights(moving, self.mean(moving)).items()}
            relief = sum(weight * self.factor(block.bus).value for block, weight in weights.items())
            room = {b: (now[b] - _end(b, weight > 0)) / weight for b, weight in weights.items() if weight}
            step = min(excess / relief, *room.values())
            now |= {block: now[block] - step * weight for block, weight in weights.items()}
            excess -= step * relief
            stages.append(_Stage(moving, [block for block in room if excess and room[block] == step]))
            if not excess:
                return stages if all(now[block] == view.quantity(block).value for block in now) else None
            moving = [block for block in moving if block not in stages[-1].stopped]
        return None

    def size(self, block: Block) -> Expr:
        return self.trial.power(_end(block, is_low=False)) - block.low

    def mean(self, moving: Sequence[Block]) -> Expr:
        return total(self.size(block) * self.factor(block.bus) for block in moving) / total(map(self.size, moving))

    def weights(self, moving: Sequence[Block], mean: Expr) -> dict[Block, Expr]:
        return {block: self.size(block) * (self.factor(block.bus) - mean) for block in moving}


def _end(block: Block, is_low: bool) -> Fraction:
    end = block.low if is_low else block.high
    assert end is not None
    return end


def _tie_of(island: Island) -> Tie | None:
    view, trial, network = island.view, island.unlimited, island.network
    line = sole_full_line(island)
    if trial is None or line is None:
        return None
    blocks = view.period.blocks_at(network.buses)
    tied = [block for block in blocks if trial.is_free(block) and not block.slope]
    excess = trial.flow(line).value - view.flow(line).value
    is_plain = (
        line.forced is None
        and excess * view.flow(line).value > 0
        and not view.shadow_price(line).value
        and all(block.role is Role.GENERATOR and block.high is not None for block in tied)
        and all(view.quantity(block).value == trial.quantity(block).value for block in blocks if block not in tied)
        and not view.has_open_price(network.buses)
    )
    if not is_plain:
        return None
    factors = Factors.of(network, view.dispatch.system.slack(network.buses))
    return Tie(island, trial, factors, line, 1 if excess > 0 else -1, tied)


class SharedTie(Method[Island]):
    scale = Island

    def accepts(self, island: Island) -> bool:
        tie = _tie_of(island)
        return tie is not None and tie.stages() is not None

    def work(self, island: Island, solve: Solve) -> None:
        sheet, view, network, tie = island.sheet, island.view, island.network, _tie_of(island)
        assert tie is not None
        tie.work_dispatch(solve, _Sharer(tie).work)
        if island.wants_prices and not is_cited(island, Stage.PRICES):
            prices = [view.price(bus).equal_to(view.rate(tie.blocks[0].intercept)) for bus in network.buses]
            reason, shadow = _ONE_PRICE(tie, line=lines(tie.line.name)), view.shadow_price(tie.line).equal_to(0)
            sheet.decision("prices", reason, shadow, *prices, aim="Price the buses from the cost of relief")
        if "shadow_price" in island.wants:
            note_idle_limits(sheet, view, network.branches)


class _Sharer:
    """Writes the stages in turn, keeping the latest output of each block and what is left of the excess."""

    def __init__(self, tie: Tie) -> None:
        self.tie, self.sheet, self.view = tie, tie.island.sheet, tie.island.view
        self.now: dict[Block, Expr] = {block: tie.trial.quantity(block) for block in tie.blocks}
        self.excess = tie.excess

    def work(self) -> None:
        tie, line, stages = self.tie, lines(self.tie.line.name), self.tie.stages() or []
        units, price = [subject(block) for block in tie.blocks], self.view.rate(tie.blocks[0].intercept)
        reason = _FREE_RELIEF(tie, units=units, price=price, line=line)
        reason += say("The move must take {excess:sym} off the line.", excess=self.excess)
        reason += tie.direction_words
        self.sheet.decision("excess", reason, self.excess, aim="Find the overload, and the cheapest relief")
        if len(stages) == 1 and len({tie.factor(block.bus).value for block in tie.blocks}) == 2:
            self._between_two_groups()
            return
        if self.sheet.first_time("shared relief"):
            reason = say(
                "Many such moves would do. The rule for ties keeps as near as it can to sharing in proportion to size: "
                "each output falls by the same multiple {step:sym} of a weight {weight:sym}, which is its size times the "
                "amount by which its transfer factor exceeds the mean. The weights add up to zero, so supply is unchanged.",
                step=symbol("k"),
                weight=symbol("w"),
            )
            self.sheet.principle("rule", reason, aim=_BY_RULE)
        for number, stage in enumerate(stages, 1):
            with self.sheet.section(f"move {number}"):
                self._move(stage, self.view.sup + (f"({number})" if stage.stopped else ""))

    def _between_two_groups(self) -> None:
        tie, view = self.tie, self.view
        most = max(tie.factor(block.bus).value for block in tie.blocks)
        down, up = (
            [b for b in tie.blocks if (tie.factor(b.bus).value == most) == is_most] for is_most in (True, False)
        )
        relief = tie.factor(down[0].bus) - tie.factor(up[0].bus)
        moved = view.symbol("ΔP", unit=view.units.power).equal_to(self.excess / relief)

        def share(block: Block, group: Sequence[Block]) -> Expr:
            return moved if len(group) == 1 else moved * tie.size(block) / total(map(tie.size, group))

        outputs = [view.quantity(block).equal_to(self.now[block] - share(block, down)) for block in down]
        outputs += [view.quantity(block).equal_to(self.now[block] + share(block, up)) for block in up]
        reason = say(
            "Move {moved:sym} from {down} to {up}: the excess over the difference between their transfer factors. Those "
            "with the same factor share it in proportion to their sizes.",
            moved=moved,
            down=[subject(block) for block in down],
            up=[subject(block) for block in up],
        )
        self.sheet.calculation("redispatch", reason, moved, *outputs, aim=_BY_RULE)

    def _weigh(self, moving: Sequence[Block], mark: str) -> dict[Block, Symbol]:
        tie, view = self.tie, self.view
        mean = view.symbol("h", "mean", unit=RATIO).marked(mark).equal_to(tie.mean(moving))
        reason = say("Find the mean factor on {line}, weighted by size.", line=lines(tie.line.name))
        self.sheet.calculation("mean", reason, mean, aim=_BY_RULE)
        weights = {
            block: view.symbol("w", *letters(block)[1:], unit=view.units.power).marked(mark).equal_to(weight)
            for block, weight in tie.weights(moving, mean).items()
        }
        rows = (
            [capitalised(subject(block)), tie.factor(block.bus), Worked(weight)] for block, weight in weights.items()
        )
        head = ["Seller", "Factor", say("Weight {w:sym} ({unit})", w=symbol("w"), unit=view.units.power_unit)]
        self.sheet.calculation("weights", "Find the weights.", table(head, rows), aim=_BY_RULE)
        return weights

    def _move(self, stage: _Stage, mark: str) -> None:
        view, weights = self.view, self._weigh(stage.moving, mark)
        relief = total(self.tie.factor(block.bus) * figure(weight) for block, weight in weights.items())
        relief = view.symbol("r", unit=view.units.power).marked(mark).equal_to(relief)
        step = view.symbol("k", unit=RATIO).equal_to(self.excess / relief)
        reason = say(
            "Each unit of {step:sym} relieves the line by {relief:sym}, the sum of the factors times the weights.",
            step=step,
            relief=relief,
        )
        if not stage.stopped:
            self.sheet.calculation("redispatch", reason, relief, step, *self._apply(weights, step), aim=_BY_RULE)
            return
        self.sheet.calculation("needed", reason, relief, step, aim=_BY_RULE)
        first, ends = stage.stopped[0], [view.power(_end(b, weights[b].value > 0)) for b in stage.stopped]
        short = step.marked(mark).trial((self.now[first] - ends[0]) / weights[first])
        self.excess = self.excess.marked(mark).trial(self.excess - short * relief)
        reason = _STOPPED((view, stage.stopped), units=[subject(block) for block in stage.stopped], limits=ends)
        reason += say("A superscript {mark} marks this stage.", mark=mark)
        outputs = self._apply(weights, short, [block for block in weights if block not in stage.stopped], mark)
        self.sheet.decision(
            "stopped", reason, short, *outputs, self.excess, aim="Check the move against the units' limits"
        )

    def _apply(
        self, weights: Mapping[Block, Symbol], step: Symbol, unfinished: Sequence[Block] = (), mark: str = ""
    ) -> list[Symbol]:
        found = []
        for block, weight in weights.items():
            output = self.view.quantity(block)
            if block in unfinished:
                output = output.given(None).marked(mark)
            found.append(output.equal_to(self.now[block] - step * weight))
            self.now[block] = found[-1]
        return found
