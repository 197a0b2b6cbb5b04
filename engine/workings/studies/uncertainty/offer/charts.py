"""Expected profit against the offer, and the scenario tree."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.figures import Chart, Figure, Mark, Series
from workings.derivation.steps import headed
from workings.derivation.text import Text, say, when_in
from workings.studies.uncertainty.chances import Extent
from workings.studies.uncertainty.offer.view import OfferView
from workings.studies.uncertainty.tree import scenario_tree

_SAMPLES = 40  # along a curve with too many corners to see
_MARGIN = 0.18  # of the range of profit, above and below it

_POINT = Claim(
    "offer.point", "Offer {offer}", when="the point is at the offer, and at the value of the objective there"
)


def _offers(view: OfferView) -> list[Fraction]:
    prospect, chosen = view.prospect, Fraction(view.offer.value)
    if view.chances.extent is Extent.SUMMARISED:
        return sorted({chosen, *(prospect.capacity * n / _SAMPLES for n in range(_SAMPLES + 1))})
    return sorted({*prospect.ends, *prospect.corners()})


def profit_chart(view: OfferView) -> Figure:
    prospect, offers, chosen = view.prospect, _offers(view), Fraction(view.offer.value)
    curves: dict[str, Callable[[Fraction], Fraction]] = {"Expected profit": prospect.mean}
    if prospect.is_cautious:
        curves |= {"CVaR": prospect.cvar} | ({"Objective": prospect.objective} if prospect.weight < 1 else {})
    series = tuple(
        Series(say(label) if len(curves) > 1 else Text(), tuple((float(x), float(height(x))) for x in offers))
        for label, height in curves.items()
    )
    heights = [y for each in series for _, y in each.points]
    margin = _MARGIN * (max(heights) - min(heights) or abs(heights[0]) or 1)
    chart = Chart(
        headed("Offer", view.units.power),
        headed("Profit" if len(curves) > 1 else "Expected profit", view.units.money_rate),
        series,
        marks=(Mark((float(chosen), float(prospect.objective(chosen))), _POINT(view, offer=view.offer)),),
        x_range=(0.0, float(prospect.capacity)),
        y_range=(min(heights) - margin, max(heights) + margin),
    )
    nouns = [say(noun) for noun in ("expected profit", "CVaR", "the objective")[: len(curves)]]
    caption = say("{nouns} against the offer{when}.", nouns=nouns, when=when_in(view.period.name))
    return Figure(caption, caption + say("The offer of {offer} is marked.", offer=view.offer), (chart,))


def tree_of(view: OfferView) -> Figure | None:
    def follows(name: str) -> Sequence[Text]:
        return [
            say("Output {output}", output=view.output(name)),
            say("Imbalance {imbalance}", imbalance=view.imbalance(name)),
            say("Profit {profit}", profit=view.profits[name]),
        ]

    caption = say(
        "The offer{when}, and what follows in each scenario, with its probability.", when=when_in(view.period.name)
    )
    return scenario_tree(view.chances, [say("Offer {offer}", offer=view.offer)], follows, caption)
