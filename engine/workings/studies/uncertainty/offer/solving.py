"""The best offers by cvxpy, as a linear programme with Rockafellar and Uryasev's form of CVaR."""

from collections.abc import Sequence

from workings.errors import Disagreement
from workings.studies.uncertainty.offer.prospect import Prospect

_SAME = 1e-6  # of the objective, relative to the largest sum of money in it


def confirm_best(prospects: Sequence[Prospect]) -> None:
    """Raises Disagreement unless each period's exact `best` does as well as the solver's offer."""
    import cvxpy as cp
    import numpy as np

    from workings.optimum.convex import run

    # A row for each period and a column for each scenario, in units of the largest capacity and price.
    data = np.array([[[float(x) for x in each[1:]] for each in prospect.payoffs] for prospect in prospects])
    chance, output, day_ahead, long, short, cost = np.moveaxis(data, -1, 0)
    capacity = np.array([[float(prospect.capacity)] for prospect in prospects])
    power = capacity.max()
    money = max(power * np.abs([day_ahead, long, short]).max(), np.abs(cost).max()) or 1.0
    offer = cp.Variable(capacity.shape)
    across = power * offer @ np.ones((1, chance.shape[1]))
    pieces = ((cp.multiply(day_ahead - price, across) + price * output - cost) / money for price in (long, short))
    profit = cp.minimum(*pieces)
    objective = cp.sum(cp.multiply(chance, profit))
    if prospects[0].is_cautious:
        [prospect], threshold = prospects, cp.Variable()
        cvar = threshold - cp.sum(cp.multiply(chance, cp.pos(threshold - profit))) / float(prospect.tail)
        objective = float(1 - prospect.weight) * objective + float(prospect.weight) * cvar
    problem = cp.Problem(cp.Maximize(objective), [offer >= 0, offer <= capacity / power])
    run(problem, is_only_a_start=True)
    exact = sum(float(prospect.objective(prospect.best)) for prospect in prospects)
    if abs(exact / money - problem.value) > _SAME * len(prospects):
        raise Disagreement(
            f"the best corner is worth {exact:g} but cvxpy's offer is worth {problem.value * money:g}; "
            "look for numbers of very different sizes, and otherwise report this case as a fault"
        )
