"""Line losses, which make power dearer where it arrives."""

from collections.abc import Collection, Iterator

from workings.derivation.ledger import Topic
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, lift, symbol
from workings.maths.units import RATIO
from workings.optimum.constraints.losses import Losses
from workings.studies.market.features.base import Feature, Result, Rule
from workings.studies.market.steps.penalty import FACTOR, line_factor
from workings.studies.market.steps.rows import line_loss
from workings.studies.market.view import Book, View
from workings.system.network import Branch
from workings.system.system import System


class LossesFeature(Feature):
    constraint = Losses()
    topics = {"loss": Topic("Loss", "A line's loss is its loss factor times the square of its flow.", "Line")}

    def rule(self, system: System) -> Rule:
        factor, flow = symbol("K"), symbol("F")
        words = "A line with loss factor {factor} loses {loss} when its flow is {flow}."
        return Rule(say(words, factor=factor, loss=factor * flow**2, flow=flow))

    def results(self, system: System) -> Iterator[Result]:
        def loss(view: View, name: str) -> Expr:
            line = view.period.network.by_name[name]
            return line_loss(view, line, view.flow(line)).amount if line.loss_factor else lift(0)

        yield Result("loss", "L", system.units.power, list(system.periods[0].network.by_name), loss)

    def provide(self, book: Book, words: Collection[str]) -> None:
        """The `penalty_factor` of each line with a loss. Under a loss formula that stem is the generators'."""
        period = book.views[0].period
        if "penalty_factor" not in words or period.scenario.loss_formula:
            return
        reason = "A line's penalty factor {symbol} is the extra power sent for each extra unit received, at its flow."
        book.ledger.topics["penalty_factor"] = Topic("Penalty factor", reason, "Line")
        names = [line.name for line in period.network.branches if line.loss_factor]
        book.enter(
            "penalty_factor", FACTOR, RATIO, names, lambda v, name: line_factor(v, v.period.network.by_name[name])
        )

    def line_words(self, view: View, line: Branch) -> Text:
        return say(
            "One more {unit} of flow adds the marginal loss {slope} to what a line loses. So the price at the "
            "receiving end is that at the sending end times the penalty factor: the extra sent for each extra received.",
            unit=view.units.power_unit,
            slope=2 * symbol("K") * symbol("F"),
        )
