"""The results of an appraisal, in the order of its working."""

from collections.abc import Sequence

from workings.derivation.ledger import Ledger, Topic
from workings.studies.appraisal.project import Project


def _topic(label: str, reason: str, noun: str = "", best: int = 0) -> Topic:
    return Topic(label, reason, "Generator", noun=noun, best=best)


OF_COST = {
    "capital_cost": _topic(
        "Capital cost", "The capital cost {symbol} is that of a unit of capacity, times the capacity."
    ),
    "annuity_factor": _topic(
        "Annuity factor", "The annuity factor {symbol} is the yearly payment on a unit of capital."
    ),
    "annuity": _topic("Annuity", "The annuity {symbol} is what building the plant costs in each year of its life."),
}
OF_ENERGY = {
    "energy": _topic(
        "Energy", "The yearly energy {symbol} is the hours at full output, times the capacity.", "yearly energy"
    ),
    "yearly_fixed_cost": _topic(
        "Fixed cost", "The fixed cost {symbol} is paid on all the capacity.", "yearly fixed cost"
    ),
}
PARTS = {
    "levelised_capital": _topic("Capital", "", "levelised cost of capital"),
    "levelised_fixed": _topic("Fixed", "", "levelised fixed cost"),
    "levelised_fuel": _topic("Fuel", "", "levelised cost of fuel"),
    "levelised_running": _topic("Running", "", "levelised running cost"),
    "levelised_carbon": _topic("Carbon", "", "levelised cost of carbon"),
    "levelised_cost": _topic("Levelised cost", "", best=-1),
}
OF_VALUE = {
    "margin": _topic(
        "Margin", "The margin {symbol} on each unit of energy is the price less the costs of producing it."
    ),
    "revenue": _topic("Revenue", "The revenue {symbol} is the price times the energy."),
    "cash_flow": _topic(
        "Net cash flow", "The net cash flow {symbol} of a year is the margin on all the energy, less any fixed cost."
    ),
    "yearly_profit": _topic(
        "Yearly profit", "The yearly profit {symbol} is the net cash flow less the annuity.", best=1
    ),
    "npv": _topic(
        "Net present value",
        "The net present value (NPV) is what all the net cash flows are worth at the start, less the capital cost. "
        "Equal flows are worth one of them divided by the annuity factor.",
        "net present value",
        best=1,
    ),
}
OF_RETURN = {
    "irr": _topic(
        "Rate of return", "The internal rate of return (IRR) makes the NPV zero.", "internal rate of return", 1
    )
}
OF_RECOVERY = {
    "payback": _topic(
        "Payback",
        "The payback time {symbol} is how long the undiscounted cash flows take to repay the capital.",
        "payback time",
    ),
    "discounted_payback": _topic(
        "Discounted payback",
        "The discounted payback time is the life that would make the NPV zero.",
        "discounted payback time",
    ),
    "break_even_factor": _topic(
        "Break-even capacity factor",
        "At the break-even capacity factor {symbol}, the margin on the energy just covers the annuity and any fixed cost.",
    ),
}
TOPICS = OF_COST | OF_ENERGY | PARTS | OF_VALUE | OF_RETURN | OF_RECOVERY


def ledger_of(projects: Sequence[Project]) -> Ledger:
    ledger = Ledger(dict(TOPICS))
    for stem in TOPICS:
        for project in projects:
            if stem in project.results:
                ledger.add(stem, project[stem], project.name)
    return ledger
