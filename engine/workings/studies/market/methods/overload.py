"""What the methods for one overloaded line in a loop share: the overload, and the steps around its relief."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workings.derivation.text import Text, say
from workings.maths.expr import Number, Symbol
from workings.studies.market.methods.islands import Stage, is_cited, open_mesh
from workings.studies.market.methods.method import Island, Solve
from workings.studies.market.steps.flows import check_limits, work_flows
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View
from workings.system.blocks import Block
from workings.system.network import Branch


def sole_full_line(island: Island) -> Branch | None:
    """None unless there is just one, in a lossless network whose flows follow Kirchhoff's laws."""
    network = island.network
    is_plain = not network.is_lossy and network.obeys_kirchhoff
    return island.full_lines[0] if is_plain and len(island.full_lines) == 1 else None


@dataclass(frozen=True)
class Overload:
    """An island whose one full line is overloaded in `trial`, in the direction `way`. The `blocks` may move to relieve it."""

    island: Island
    trial: View
    factors: Factors
    line: Branch
    way: int
    blocks: Sequence[Block]

    def factor(self, bus: str) -> Number:
        """The line's transfer factor, counted in the direction of the overload."""
        return self.factors(self.line, bus, self.way)

    @property
    def excess(self) -> Symbol:
        """Of the trial's flow over the line's limit, or over its forced flow."""
        view, line, flow = self.island.view, self.line, self.trial.flow(self.line)
        limit = view.power((line.capacity or 0) if line.forced is None else self.way * line.forced)
        return view.symbol("ΔF", unit=flow.unit).equal_to(self.way * flow - limit)

    @property
    def direction_words(self) -> Text:
        if self.way > 0:
            return Text()
        return say(
            "Count its flow from bus {start} to bus {end}, which reverses the signs of its factors.",
            start=self.line.end,
            end=self.line.start,
        )

    def work_dispatch(self, solve: Solve, relieve: Callable[[], None]) -> bool:
        """The trial, the moves that `relieve` writes, and the flows that result. False if the dispatch is only cited."""
        island = self.island
        sheet, view, network = island.sheet, island.view, island.network
        open_mesh(island, solve)
        if is_cited(island, Stage.DISPATCH):
            return False
        derive_factors(sheet, network, self.factors.slack, view.units.power_unit)
        relieve()
        add_up_steps(sheet, view, view.period.blocks_at(network.buses))
        work_flows(sheet, view, network, by_factors=True)
        check_limits(sheet, view, network.branches)
        return True
