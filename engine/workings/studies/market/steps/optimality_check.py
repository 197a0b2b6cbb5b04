"""Tests a result against the programme's own data, without the solver."""

from collections.abc import Mapping

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import table
from workings.derivation.text import say
from workings.errors import Disagreement
from workings.maths.expr import Number
from workings.maths.rounding import round_half_away
from workings.optimum.dispatch import Dispatch
from workings.optimum.programme import Key
from workings.optimum.solver import Optimum

_MOST_POWER_ERROR = 1e-2
_MOST_RELATIVE_GAIN = 1e-4

_ALL_MET = Claim(
    "large.all-met",
    "Every balance holds{laws}. Everything is within its limits, and at these prices nothing would gain by moving.",
    when="each bus balances, and each block is in its range and would not gain at the price of its bus",
)
_BEST = Claim(
    "large.optimal",
    "The dispatch meets the optimality conditions, and the problem is convex, so no dispatch is better.",
    when="no other feasible dispatch costs less",
)
_BEST_AS_COMMITTED = Claim(
    "large.optimal_as_committed",
    "The dispatch meets the optimality conditions, and with the commitment held the problem is convex, so no dispatch of these units is better.",
    when="no other feasible dispatch with the same units on costs less",
)


def _largest_imbalance(optimum: Optimum, x: Mapping[Key, float]) -> float:
    rows = optimum.programme.rows.items()
    errors = {key: sum(float(c) * x[k] for k, c in row.terms.items()) - float(row.right) for key, row in rows}
    for curve in optimum.programme.curves:
        errors[curve.row_at(x)] += curve.sign * float(curve.amount(x))
    return max(map(abs, errors.values()))


def _largest_breach(optimum: Optimum, x: Mapping[Key, float]) -> float:
    variables = optimum.programme.variables.items()
    below = (float(v.low) - x[key] for key, v in variables if v.low is not None)
    above = (x[key] - float(v.high) for key, v in variables if v.high is not None)
    return max([0.0, *below, *above])


def _largest_gain(optimum: Optimum, x: Mapping[Key, float]) -> float:
    """The most that any variable would gain, at these prices, by moving one unit in a way that its bounds allow."""
    prices, gain = optimum.prices.of_rows, 0.0
    earned = {key: sum(float(c) * float(prices[row]) for row, c in own.items()) for key, own in optimum.columns.items()}
    for curve in optimum.programme.curves:
        row = curve.row_at(x)
        worth = curve.sign * prices[row] * optimum.programme.rows[row].hours
        for key, slope in curve.slopes(x).items():
            earned[key] += float(worth * slope / optimum.programme.variables[key].hours)
    for key, variable in optimum.programme.variables.items():
        profit = earned[key] - float(variable.cost) - float(variable.curvature) * x[key]
        bound = variable.high if profit > 0 else variable.low
        if bound is None or x[key] != float(bound):
            gain = max(gain, abs(profit))
    return gain


def check_optimality(sheet: Sheet, dispatch: Dispatch) -> None:
    optimum, system = dispatch.optimum, dispatch.system
    x = {key: float(value) for key, value in optimum.values.items()}
    imbalance, breach, gain = _largest_imbalance(optimum, x), _largest_breach(optimum, x), _largest_gain(optimum, x)
    scale = 1 + max(abs(float(price)) for price in optimum.prices.of_rows.values())
    if max(imbalance, breach) > _MOST_POWER_ERROR or gain > _MOST_RELATIVE_GAIN * scale:
        raise Disagreement("the solver's answer fails the optimality check; look for numbers of very different sizes")
    claim = _BEST_AS_COMMITTED if system.committed else _BEST
    errors = [Number(round_half_away(error, 6)) for error in (imbalance, breach, gain)]
    laws = say(", and so do the network's laws" if system.scenario.lines else "")
    if not any(error.value for error in errors):
        sheet.check(
            "optimality", _ALL_MET(dispatch, laws=laws) + claim(dispatch), aim="Check the optimality conditions"
        )
        return
    conditions = [
        (say("Every balance holds{laws}", laws=laws), system.units.power),
        (say("Everything is within its limits"), system.units.power),
        (say("At these prices, nothing would gain by moving"), system.units.price),
    ]
    rows = ([condition, error, unit.text] for (condition, unit), error in zip(conditions, errors, strict=True))
    sheet.check(
        "optimality",
        claim(dispatch),
        table(["Condition", "Largest error", "Unit"], rows),
        aim="Check the optimality conditions",
    )
