"""Cournot equilibria in which no limit binds, by the one formula that serves for every such period."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.dating import dated
from workings.derivation.repeats import worked_by_period
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Relation, Symbol, symbol, total
from workings.studies.competition.cournot import CournotOutcome
from workings.studies.competition.game_outcome import GameOutcome
from workings.studies.competition.segments import ratio
from workings.system.system import Period

_MOST_FIRMS = 4  # in a formula for the price that fits a table
_PRICE, _WHOLE, _OUTPUT, _TOP, _FALL, _COST, _RISE, _AHEAD = map(symbol, "πQPabcsF")

_SMOOTH_AGAIN = Claim(
    "periods.game-smooth",
    "As in {model:period}, no limit binds, so marginal revenue equals marginal cost for {who}.",
    when="in each of these periods every firm is within its limits, with marginal revenue equal to marginal cost",
)


def is_smooth(outcome: GameOutcome) -> bool:
    """Whether each firm has one curve and is within its limits, against one straight demand curve."""
    if not isinstance(outcome, CournotOutcome) or outcome.others or outcome.margins.is_capped:
        return False
    game, margins = outcome.game, outcome.margins
    is_plain = len(game.followers(game.firms)) == 1 and all(len(firm.blocks) == 1 for firm in game.firms)
    is_free = len(margins.free) == len(game.firms) <= _MOST_FIRMS
    return is_plain and is_free and margins.has_single_peak and margins.fall > 0 and not margins.is_at_corner


def tabulate_smooth(sheet: Sheet, model: Period, plays: Sequence[tuple[Period, GameOutcome]]) -> None:
    games = [(period, outcome) for period, outcome in plays if isinstance(outcome, CournotOutcome)]
    first = games[0][1]
    has_cover = any(firm.cover for _, outcome in games for firm in outcome.outputs)
    has_rise = any(costs.slope for _, outcome in games for costs in outcome.margins.free.values())
    who = say("the firm" if len(first.outputs) == 1 else "every firm")
    words, formulas = _in_general(has_cover, has_rise)
    prices = (
        [period.name, outcome.found.stretch.formula(_WHOLE), Worked(dated(_price(outcome, has_rise), period.tag))]
        for period, outcome in games
    )
    head = ["Period", headed("Demand curve", first.price.unit), headed("Price", first.price.unit)]
    outputs = [dated(output, period.tag) for period, outcome in games for output in _outputs(outcome)]
    sheet.set_up(
        "smooth",
        _SMOOTH_AGAIN(games, model=model.name, who=who) + words,
        *formulas,
        table(head, prices),
        *worked_by_period(outputs, {period.tag: period.name for period, _ in games}),
        aim="Repeat for the other periods",
    )


def _in_general(has_cover: bool, has_rise: bool) -> tuple[Text, list[Relation]]:
    """The first-order condition in letters, and what follows from it."""
    cost = _COST + _RISE * _OUTPUT if has_rise else _COST
    net = _COST - _FALL * _AHEAD if has_cover else _COST
    words = say(
        "With the demand curve {demand}{ahead} and a marginal cost of {cost}, that is {condition}. "
        "Solve this for the output. The outputs add up to the demand, which gives the price{count}.",
        demand=Relation(_PRICE, "=", _TOP - _FALL * _WHOLE),
        ahead=say(", sales ahead of {ahead}", ahead=_AHEAD) if has_cover else "",
        cost=cost,
        condition=Relation(_PRICE - _FALL * (_OUTPUT - _AHEAD if has_cover else _OUTPUT), "=", cost),
        count="" if has_rise else say(" for {count} firms", count=symbol("n")),
    )
    output = Relation(_OUTPUT, "=", (_PRICE - net) / (_FALL + _RISE if has_rise else _FALL))
    if has_rise:
        return words, [output, Relation(symbol("Σ") * _OUTPUT, "=", (_TOP - _PRICE) / _FALL)]
    return words, [output, Relation(_PRICE, "=", (_TOP + symbol("Σ") * net) / (symbol("n") + 1))]


def _price(outcome: CournotOutcome, has_rise: bool) -> Symbol:
    margins, top = outcome.margins, ratio(outcome.found.stretch.intercept)
    fall, free = ratio(margins.fall), margins.free
    nets: list[Expr] = [ratio(costs.intercept) - fall * outcome.view.power(firm.cover) for firm, costs in free.items()]
    if not has_rise:
        return outcome.price.equal_to((top + total(nets)) / (1 + len(nets)))
    slopes = [ratio(margins.fall + costs.slope) for costs in free.values()]
    shares = total(net / slope for net, slope in zip(nets, slopes, strict=True) if net.value)
    return outcome.price.equal_to((top / fall + shares) / total(1 / each for each in (fall, *slopes)))


def _outputs(outcome: CournotOutcome) -> list[Symbol]:
    margins = outcome.margins
    return [
        outcome.outputs[firm].equal_to(margins.output_at(firm, costs, outcome.price, margins.fall))
        for firm, costs in margins.free.items()
    ]
