"""The exhibits that belong to a question. They show the data, and no answer."""

from collections.abc import Iterator

from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table
from workings.derivation.text import say
from workings.errors import CaseError
from workings.studies.market.exhibits.formulation import state_problem
from workings.studies.market.exhibits.one_line import question_diagram
from workings.studies.market.exhibits.supply_demand import question_chart
from workings.studies.market.steps.merit_tables import bends, merit_order, schedule
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.market.view import is_live
from workings.system.system import System

_MOST_CHARTS = 4
_NOUNS = {"diagram": "diagram", "merit_order": "merit order", "ptdf": "transfer factors"}


def show_exhibit(sheet: Sheet, system: System, name: str) -> None:
    if name == "formulation":
        state_problem(sheet, system)
    elif name == "dual":
        raise CaseError("show: the dual is part of the answer; put dual in find")
    elif name == "curves":
        sheet.exhibit(
            name,
            "",
            *(question_chart(period, system.units) for period in system.periods[:_MOST_CHARTS]),
            aim="Draw the supply and demand curves",
        )
    elif not system.is_hand_sized:
        sheet.exhibit(name, say("The system is too large for the {exhibit} to be shown.", exhibit=say(_NOUNS[name])))
    elif name == "diagram":
        sheet.exhibit(name, "", question_diagram(system.periods[0], system.units), aim="Draw the network")
    elif name == "merit_order":
        sheet.exhibit(name, "", _supply_table(system), aim="Set out the merit order")
    else:
        for factors in _factor_tables(system):
            sheet.exhibit(name, "", factors, aim="Tabulate the transfer factors")


def _supply_table(system: System) -> Table:
    """The merit order if every offer is level, and otherwise the supply schedule."""
    sellers = [block for block in system.periods[0].blocks if block.sign > 0 and is_live(block) and not block.is_store]
    if sellers and not any(block.slope for block in sellers):
        return merit_order(system.units, sellers)
    return schedule(system.units, sellers, bends(sellers))


def _factor_tables(system: System) -> Iterator[Table]:
    for island in system.periods[0].network.islands:
        if island.branches:
            slack = system.slack(island.buses)
            yield Factors(island, slack, island.transfer_factors(slack)).table(system.units.power_unit)
