"""Tests a result against the programme's own data, without the solver."""

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import table
from workings.derivation.text import say
from workings.errors import Disagreement
from workings.maths.expr import Number
from workings.maths.rounding import round_half_away
from workings.optimum.dispatch import Dispatch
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


def _largest_errors(optimum: Optimum) -> tuple[float, float, float]:
    """In a row; beyond a limit; and the most that a variable would gain, at these prices, by moving as its bounds allow."""
    import numpy as np

    from workings.optimum.convex import Matrices, floats

    programme, values = optimum.programme, optimum.values
    data = Matrices.of(programme)
    x, worth = data.point(values), floats(map(optimum.prices.of_rows.__getitem__, programme.rows)) * data.hours
    errors, (linear, curvature) = data.matrix @ x - data.right, data.costs
    profit = data.matrix.T @ worth - linear - curvature * x
    position = {key: n for n, key in enumerate(programme.rows)} if programme.curves else {}
    for curve in programme.curves:
        row = position[curve.row_at(values)]
        errors[row] += curve.sign * float(curve.amount(values))
        for key, slope in curve.slopes(values).items():
            profit[data.column[key]] += curve.sign * worth[row] * float(slope)
    can_move = x != np.where(profit > 0, data.high, data.low)
    breaches, gains = np.maximum(data.low - x, x - data.high), np.abs(profit / data.spans)[can_move]
    return float(np.abs(errors).max()), float(breaches.max(initial=0)), float(gains.max(initial=0))


def check_optimality(sheet: Sheet, dispatch: Dispatch) -> None:
    optimum, system = dispatch.optimum, dispatch.system
    imbalance, breach, gain = _largest_errors(optimum)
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
