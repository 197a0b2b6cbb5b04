"""The methods in order of preference. The last of each scale accepts anything, so the others exist to teach better."""

from typing import Any

from workings.derivation.sheet import Sheet
from workings.studies.market.methods.coordination import Coordination, LambdaIteration
from workings.studies.market.methods.curved_cap import CurvedCap
from workings.studies.market.methods.equal_marginal_cost import EqualMarginalCost
from workings.studies.market.methods.given_dispatch import GivenDispatch
from workings.studies.market.methods.hydrothermal import Hydrothermal
from workings.studies.market.methods.islands import work_islands
from workings.studies.market.methods.lagrange import Lagrange
from workings.studies.market.methods.large_system import LargeSystem
from workings.studies.market.methods.linked_periods import LinkedPeriods
from workings.studies.market.methods.long_horizon import LongHorizon
from workings.studies.market.methods.merit_order import MeritOrder
from workings.studies.market.methods.method import RANGE_ONLY, Method, Problem
from workings.studies.market.methods.one_market import OneMarket
from workings.studies.market.methods.optimality_conditions import OptimalityConditions
from workings.studies.market.methods.period_by_period import EnergyAlone, PeriodByPeriod
from workings.studies.market.methods.planning import Planning
from workings.studies.market.methods.price_areas import PriceAreas
from workings.studies.market.methods.price_taker import PriceTaker, Shortage
from workings.studies.market.methods.redispatch import Redispatch
from workings.studies.market.methods.shared_tie import SharedTie
from workings.studies.market.methods.zone import NothingToChoose, OneUnit
from workings.studies.market.view import View

METHODS: list[Method[Any]] = [
    # A whole market
    Lagrange(),
    Hydrothermal(),
    Coordination(),
    LargeSystem(),
    Planning(),
    GivenDispatch(),
    LongHorizon(),
    CurvedCap(),
    PeriodByPeriod(),
    # A run of periods
    EnergyAlone(),
    LinkedPeriods(),
    # An island in one period
    OneMarket(),
    PriceAreas(),
    Redispatch(),
    SharedTie(),
    OptimalityConditions(),
    # Buses that share one price
    NothingToChoose(),
    LambdaIteration(),
    OneUnit(),
    PriceTaker(),
    Shortage(),
    EqualMarginalCost(),
    MeritOrder(),
]


def solve(problem: Problem) -> None:
    """Work a problem by the first method that accepts it."""
    method = next(each for each in METHODS if isinstance(problem, each.scale) and each.accepts(problem))
    method.work(problem, solve)


def work_price(sheet: Sheet, view: View, by_rule: bool = True) -> None:
    """The dispatch and prices of one period, for a study that compares itself with the market."""
    work_islands(sheet, view, frozenset({"price"} if by_rule else {"price", RANGE_ONLY}), None, solve)
