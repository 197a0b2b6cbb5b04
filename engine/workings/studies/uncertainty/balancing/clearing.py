"""Clears the two markets: one after the other, or together for the least expected cost."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.maths.rounding import brief
from workings.optimum.dispatch import Dispatch
from workings.optimum.exact import ExactFace
from workings.optimum.keys import BALANCE, block_key, output_keys
from workings.optimum.market import Market, clear
from workings.optimum.programme import (
    MINUS_ONE,
    ONE,
    ZERO,
    Estimate,
    Infeasible,
    Key,
    Objective,
    Programme,
    Unbounded,
    Variable,
)
from workings.optimum.solver import Optimum, find_optimum
from workings.optimum.ties import settle_ties
from workings.studies.uncertainty.balancing.programmes import (
    REAL_BALANCE,
    Schedule,
    real_time,
    two_stage,
)
from workings.studies.uncertainty.balancing.real_time import RealTime
from workings.studies.uncertainty.balancing.stages import Stages, is_near
from workings.system.blocks import Block, Role
from workings.system.system import Period

_MOST_EXACT_VARIABLES = 220
_SIMPLE_DENOMINATOR = 100
_SIMPLE_PLACES = 4
_ROUNDING_ERROR = 1e-8
_ENDLESS = "the offers allow a gain without limit; give each generator a capacity, or an up_max and a down_max"


@dataclass(frozen=True)
class Cleared:
    stages: Stages
    day_ahead: Market
    real_time: Mapping[str, RealTime]  # by scenario
    is_stochastic: bool = False
    sequential: "Cleared | None" = None  # what a stochastic clearing is set against, if that has a solution

    @property
    def schedule(self) -> Schedule:
        return _schedule_of(self.day_ahead)

    @property
    def expected_cost(self) -> Value:
        """By the solver's own objectives."""
        forecast, optimum = self.stages.forecast, self.day_ahead.dispatch.optimum
        fixed = sum((forecast.fixed_cost(name) for name in forecast.scenario.generators), ZERO)
        unvalued = {block_key(block, forecast): ZERO for block in forecast.blocks if block.role is Role.LOAD}
        cost = fixed + optimum.programme.cost_of({**optimum.values, **unvalued})
        if self.is_stochastic:
            return cost
        return cost + sum((self.stages.chances[name].value * each.cost for name, each in self.real_time.items()), ZERO)

    @property
    def keeps_merit_order(self) -> bool:
        """Whether a stochastic schedule is the one that clearing in sequence gives."""
        usual = self.sequential.schedule if self.sequential else None
        return usual is not None and all(is_near(amount, usual[key]) for key, amount in self.schedule.items())

    @cached_property
    def rival(self) -> Schedule | None:
        """Another stochastic schedule that is just as good. It is looked for only in exact fractions."""
        optimum, forecast, own = self.day_ahead.dispatch.optimum, self.stages.forecast, self.schedule
        if not self.is_stochastic or not optimum.is_exact:
            return None
        face = ExactFace(optimum.programme, optimum.values)
        face.minimise(optimum.programme.objective)
        if face.is_point:
            return None
        for name in forecast.scenario.generators:
            keys = output_keys(name, forecast)
            for way in (ONE, MINUS_ONE):
                trial = deepcopy(face)
                is_bounded = trial.minimise(Objective(dict.fromkeys(keys, way)))
                if is_bounded and sum((trial.values[key] - own[key] for key in keys), ZERO) != 0:
                    return {key: trial.values[key] for key in own}
        return None


def _schedule_of(market: Market) -> Schedule:
    [period] = market.system.periods
    return {block_key(block, period): market.dispatch.quantity(block, period) for block in period.blocks}


def clear_in_turn(stages: Stages) -> Cleared:
    market = clear(stages.system)
    return Cleared(stages, market, _balance_each(stages, market, list(stages.realised)))


def clear_together(stages: Stages) -> Cleared:
    usual = sequential = None
    with suppress(NoSolution):
        market = clear(stages.system)
        usual = _schedule_of(market)
        sequential = Cleared(stages, market, _balance_each(stages, market, list(stages.realised)))
    system = stages.system.with_blocks(lambda period, block: _schedulable(stages, period, block, usual))
    programme = two_stage(stages, system, usual)
    is_exact = system.suits_fractions and len(programme.variables) <= _MOST_EXACT_VARIABLES
    try:
        optimum = _tidied(find_optimum(programme, system.scenario.price_rule, is_exact))
    except Infeasible:
        raise NoSolution(
            "no schedule meets the day-ahead demand and can be balanced in every scenario; "
            "give the loads a lost_load_value, or the generators more capacity or regulation"
        ) from None
    except Unbounded:
        raise NoSolution(_ENDLESS) from None
    market = Market(system, Dispatch(system, optimum, system))
    balanced = {name: _read(stages, name, optimum) for name in stages.possible}
    balanced |= _balance_each(stages, market, [name for name in stages.realised if name not in balanced])
    return Cleared(stages, market, {name: balanced[name] for name in stages.realised}, True, sequential)


def _schedulable(stages: Stages, period: Period, block: Block, usual: Schedule | None) -> Block:
    """A load that can be shed is scheduled no less than in merit order, or it would be a free bet on the balancing price."""
    if block.role is Role.LOAD and block.name not in stages.responsive:
        return replace(block, low=Fraction(usual[block_key(block, period)] if usual else block.high or 0))
    if block.name in stages.uncertain and period.scenario.generators[block.name].output is None:
        return replace(block, high=stages.greatest_capacity(block.name))
    return block


def _balance_each(stages: Stages, market: Market, names: Sequence[str]) -> dict[str, RealTime]:
    """The scenarios are independent, so cvxpy takes them all at once, and each is then polished alone."""
    rule, schedule = stages.system.scenario.price_rule, _schedule_of(market)
    kind = BALANCE if rule == "next" else REAL_BALANCE
    programmes = {name: real_time(stages, name, schedule, kind) for name in names}
    starts, balanced = _starts(programmes), {}
    for name, programme in programmes.items():
        for bus in stages.forecast.network.buses:
            programme.anchors[Key(kind, bus, name)] = Fraction(market.price(bus, stages.forecast))
        try:
            optimum = find_optimum(programme, rule, stages.system.suits_fractions, starts.get(name))
        except Infeasible:
            raise NoSolution(_why_unbalanced(name, programme)) from None
        except Unbounded:
            raise NoSolution(f"in scenario {name} {_ENDLESS}") from None
        balanced[name] = _read(stages, name, _tidied(optimum))
    return balanced


def _starts(programmes: Mapping[str, Programme]) -> dict[str, Estimate]:
    """None at all if any has no solution, so that each is tried alone and the one at fault is found."""
    from workings.optimum.convex import estimate  # imports cvxpy

    if not programmes:
        return {}
    whole = Programme()
    for each in programmes.values():
        whole.variables |= each.variables
        whole.rows |= each.rows
    try:
        rough = estimate(whole, is_only_a_start=True)
    except (Infeasible, Unbounded):
        return {}
    return {
        name: Estimate(
            {key: rough.values[key] for key in each.variables},
            {key: rough.prices[key] for key in each.rows},
            float(each.cost_of(rough.values)),
        )
        for name, each in programmes.items()
    }


def _read(stages: Stages, name: str, optimum: Optimum) -> RealTime:
    rows = optimum.prices.of_rows
    kind = REAL_BALANCE if Key(REAL_BALANCE, stages.forecast.network.buses[0], name) in rows else BALANCE
    prices = {bus: rows[Key(kind, bus, name)] for bus in stages.forecast.network.buses}
    return RealTime(stages, name, optimum.programme, optimum.values, prices, optimum.prices.margins)


def trial_balance(stages: Stages, name: str, schedule: Schedule) -> RealTime | None:
    """The quantities, without prices, under a schedule that the working only tries. None if it cannot be balanced."""
    programme = real_time(stages, name, schedule)
    try:
        face = ExactFace(programme, {})
    except Infeasible:
        return None
    if not face.minimise(programme.objective):
        return None
    settle_ties(face, programme)
    return RealTime(stages, name, programme, face.values, {}, {})


def _tidied(optimum: Optimum) -> Optimum:
    """With each floating-point figure that is a simple fraction but for rounding made that fraction."""
    if optimum.is_exact:
        return optimum
    prices = replace(optimum.prices, of_rows={key: _tidy(x) for key, x in optimum.prices.of_rows.items()})
    return replace(optimum, values={key: _tidy(x) for key, x in optimum.values.items()}, prices=prices)


def _tidy(value: Value) -> Value:
    simple = (round(Fraction(value), _SIMPLE_PLACES), Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR))
    return next((each for each in simple if abs(float(each - value)) <= _ROUNDING_ERROR), value)


def _why_unbalanced(name: str, programme: Programme) -> str:
    """Found by freeing the balances: the least that is left over shows which way they fail."""
    opening = f"scenario {name} cannot be balanced"
    for sign, cause, fix in (
        (1, "too little supply can reach the load", "give the loads a lost_load_value, or offer more up-regulation"),
        (-1, "there is a surplus that nothing can take up", "offer more down-regulation"),
    ):
        if (gap := _least_gap(programme, sign)) is not None:
            return f"{opening}, since {cause} ({brief(gap)} remains); {fix}"
    return f"{opening} within the limits of the lines; offer more regulation each side of them, and give the loads a lost_load_value"


def _least_gap(programme: Programme, sign: int) -> Value | None:
    """The least extra supply, or with -1 demand, that would balance it. None if no amount would."""
    eased = Programme({key: v._replace(cost=ZERO) for key, v in programme.variables.items()}, dict(programme.rows))
    for key, row in programme.rows.items():
        if key.kind in (BALANCE, REAL_BALANCE):
            eased.variables[key] = Variable(ZERO, None, Fraction(1))
            eased.rows[key] = row._replace(terms=row.terms | {key: Fraction(sign)})
    try:
        return _tidy(find_optimum(eased, "last", exact=False).cost)
    except Infeasible:
        return None
