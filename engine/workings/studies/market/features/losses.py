"""Line losses, which make power dearer where it arrives."""

from collections.abc import Iterator

from workings.derivation.ledger import Topic
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, lift, symbol
from workings.optimum.constraints.losses import Losses
from workings.studies.market.features.base import Feature, Result, Rule
from workings.studies.market.steps.rows import line_loss
from workings.studies.market.view import View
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

    def line_words(self, view: View, line: Branch) -> Text:
        return say(
            "One more {unit} of flow adds the marginal loss {slope} to what a line loses. So the price at the "
            "receiving end is that at the sending end times the penalty factor: the extra sent for each extra received.",
            unit=view.units.power_unit,
            slope=2 * symbol("K") * symbol("F"),
        )
