"""Which method decides the units that run: the author's, or else the one that teaches this case best."""

from collections.abc import Sequence
from enum import Enum, auto

from workings.case.schema.parts import MethodName
from workings.derivation.sheet import Sheet
from workings.optimum.dispatch import Dispatch
from workings.studies.market.steps.commitment.dynamic_programming import work_recursion
from workings.studies.market.steps.commitment.priority_list import can_rank
from workings.studies.market.steps.commitment.priority_tables import work_priority_list
from workings.studies.market.steps.commitment.search import can_recurse, is_textbook_size, search
from workings.studies.market.steps.commitment.states import linking
from workings.studies.market.steps.enumeration import choose_schedule
from workings.studies.market.steps.schedules import can_enumerate, short_enumeration
from workings.studies.market.view import View


class Road(Enum):
    WHOLE_SCHEDULES = auto()  # listed, or past hand size found by computer
    RECURSION = auto()
    PRIORITY_LIST = auto()


def recurses_unasked(best: Dispatch) -> bool:
    """One unit's few schedules are better listed, and a bound that settles nothing is not worth showing."""
    system = best.undecided
    if not is_textbook_size(system) or (len(system.committed) == 1 and short_enumeration(best)):
        return False
    found = search(best)
    return found is not None and found.is_proved


def road_for(sheet: Sheet, best: Dispatch) -> Road:
    system = best.undecided
    by_list = can_rank(system) and sheet.asks_for(MethodName.PRIORITY_LIST)
    by_recursion = can_recurse(system) and sheet.asks_for(MethodName.DYNAMIC_PROGRAMMING)
    if can_enumerate(system) and sheet.asks_for(MethodName.ENUMERATION):
        return Road.WHOLE_SCHEDULES
    if by_list:
        return Road.PRIORITY_LIST
    return Road.RECURSION if (search(best) if by_recursion else recurses_unasked(best)) else Road.WHOLE_SCHEDULES


def gives_dispatch(road: Road, best: Dispatch) -> bool:
    """Whether that method finds the optimum's outputs on its way."""
    if road is Road.RECURSION and (found := search(best)):
        return found.gives_dispatch(best)
    return road is Road.PRIORITY_LIST and not linking(best.undecided)


def commit_units(sheet: Sheet, views: Sequence[View], road: Road) -> None:
    if road is Road.PRIORITY_LIST:
        work_priority_list(sheet, views)
    elif road is Road.RECURSION and (found := search(views[0].dispatch)):
        work_recursion(sheet, found, views)
    else:
        choose_schedule(sheet, views)
