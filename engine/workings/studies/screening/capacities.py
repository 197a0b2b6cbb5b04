"""The results of a mix: each plant's capacity, running time, output and cost."""

from workings.derivation.ledger import Ledger, Topic
from workings.maths.expr import Expr, Symbol, lift, symbol, total
from workings.optimum.programme import ZERO
from workings.studies.duration import HOURS_A_YEAR
from workings.studies.screening.cost_lines import Plant
from workings.studies.screening.mix import Mix

_TOPICS = {
    "capacity": Topic("Capacity", "A plant's capacity is the height of its band of load.", "Generator"),
    "shed_capacity": Topic(
        "Most load shed", "The most load shed is the peak less all the capacity.", noun="greatest load shed"
    ),
    "run_share": Topic(
        "Share of time run",
        "A plant runs whenever the load is above the foot of its band.",
        "Generator",
        noun="running time",
    ),
    "shed_share": Topic(
        "Share of time shed",
        "Load is shed while it is above all the capacity, for a share {symbol} of the time.",
        noun="share of the time for which load is shed",
    ),
    "run_hours": Topic(
        "Hours run",
        "A plant's hours a year are its share of the time, times the hours in a year.",
        "Generator",
        noun="number of hours run",
    ),
    "shed_hours": Topic(
        "Hours shed",
        "The hours a year in which load is shed are that share of the hours in a year.",
        noun="number of hours in which load is shed",
    ),
    "output": Topic(
        "Average output",
        "A plant's average output is the area of its band under the curve: each strip's height times its mean width.",
        "Generator",
        with_total=False,
    ),
    "unserved": Topic(
        "Average load shed", "The average load shed is the area under the curve that lies above all the capacity."
    ),
    "cost": Topic(
        "Cost",
        "A plant pays its capacity cost on all its capacity, and its marginal cost on its average output.",
        "Generator",
    ),
    "system_cost": Topic("System cost", "The system cost is that of all the plant, and of any lost load.", best=-1),
}


def mix_ledger(mix: Mix) -> Ledger:
    ledger, power, money = Ledger(dict(_TOPICS)), mix.units.power, mix.units.money_rate
    shed = mix.shedding or Plant("", ZERO, ZERO)

    def enter(stem: str, target: Symbol, plant: Plant, tree: Expr) -> Symbol:
        """A plant that is never the cheapest has a plain zero, with no formula."""
        return ledger.add(stem, target.equal_to(tree) if plant in mix.spans else target.given(ZERO), plant.name)

    sizes = [
        enter("capacity", symbol("X", plant.name, unit=power), plant, mix.capacity(plant)) for plant in mix.generators
    ]
    ledger.add("capacity", symbol("X", unit=power).equal_to(total(each for each in sizes if each.value)))
    most_shed = enter("shed_capacity", symbol("X", "shed", unit=power), shed, mix.capacity(shed))
    shares = {each: enter("run_share", symbol("s", each.name), each, mix.run_share(each)) for each in mix.generators}
    shares[shed] = enter("shed_share", symbol("s", "shed"), shed, mix.run_share(shed))
    for plant, share in shares.items():
        stem = "shed_hours" if plant.is_shedding else "run_hours"
        enter(stem, symbol("T", plant.subscript, unit=HOURS_A_YEAR), plant, mix.duration.year * share)
    outputs = [
        enter("output", symbol("P", plant.name, unit=power), plant, mix.mean_output(plant, size))
        for plant, size in zip(mix.generators, sizes, strict=True)
    ]
    lost = enter("unserved", symbol("U", unit=power), shed, mix.mean_output(shed, most_shed))
    costs = []
    for plant, built, output in zip(mix.generators, sizes, outputs, strict=True):
        cost = mix.rate(plant.standing) * built + mix.running(plant) * output
        costs.append(enter("cost", symbol("C", plant.name, unit=money), plant, cost))
    lost_cost = mix.rate(shed.running) * lost if lost.value else lift(0)
    ledger.add(
        "system_cost", symbol("C", unit=money).equal_to(total([*(cost for cost in costs if cost.value), lost_cost]))
    )
    return ledger
