"""The chart of what each party receives against the price at its bus."""

from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.figures import Chart, Figure, Mark, Series
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed
from workings.derivation.text import say, sentences
from workings.maths.units import Unit
from workings.optimum.programme import ZERO
from workings.studies.contracts.exposure import Position, positions
from workings.studies.contracts.portfolio import Hour
from workings.studies.contracts.risks import risk_remarks

_MOST_PANELS = 4

_NOW = Claim(
    "contract.mark_now", "now", when="the point is on the net curve, at the price and the party's net position"
)
_NO_PAYOFF = Claim(
    "contract.no_payoff",
    "No party both trades at the pool price and holds a contract, so there is no payoff to draw.",
    when="no party does",
)


def show_payoffs(sheet: Sheet, hour: Hour, money: Unit) -> None:
    shown = positions(hour)[:_MOST_PANELS]
    if not shown:
        sheet.exhibit("payoff", _NO_PAYOFF(hour))
        return
    caption = say("What each party receives at other prices, for the same quantities.")
    if len(hour.prices) > 1:
        caption += say("The prices at all the buses move together.")
    if hour.period.name:
        caption += say("The figures are for {period:period}.", period=hour.period.name)
    description = caption + sentences(risk_remarks(position, money) for position in shown)
    chart = Figure(caption, description, tuple(_panel(position, money) for position in shown))
    words = say("{figure} shows the payoffs against the price.", figure=refer_to(chart))
    sheet.exhibit(
        "payoff", words, *([chart] if sheet.first_time(chart) else []), aim="Draw the payoffs against the price"
    )


def _panel(position: Position, money: Unit) -> Chart:
    payoffs = {float(price): position.payoff(price) for price in _prices_drawn(position)}
    series = (
        Series(say("Net"), tuple((x, float(pool + contracts)) for x, (pool, contracts) in payoffs.items())),
        Series(say("Pool"), tuple((x, float(pool)) for x, (pool, _) in payoffs.items())),
        Series(say("Contracts"), tuple((x, float(contracts)) for x, (_, contracts) in payoffs.items())),
    )
    now = Mark((float(position.price), float(sum(position.payoff(position.price), ZERO))), _NOW(position))
    return Chart(
        headed(
            f"Price at bus {position.gauge}" if position.gauge and len(position.hour.prices) > 1 else "Price",
            position.hour.units.price,
        ),
        headed("Received", money),
        series,
        marks=(now,),
        title=position.party,
    )


def _prices_drawn(position: Position) -> list[Fraction]:
    """The kinks, and a price well beyond every strike on each side. The axis goes below zero only if a price does."""
    contracts = (position.hour.contracts[name] for name in position.hour.sides(position.party))
    seen = [position.price, *position.kinks, *(each.agreed for each in contracts if each.type != "ftr")]
    low, high = min(seen), max(seen)
    margin = max(high - low, abs(high) / 2, Fraction(1))
    return [low - margin if low < 0 else max(low - margin, ZERO), *position.kinks, high + margin]
