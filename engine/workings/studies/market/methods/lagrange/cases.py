"""The cases that a student would try: each is a guess at which limits bind, and the solution under that guess."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from workings.errors import WorkingsError
from workings.maths.expr import Value
from workings.optimum.active_set import Bound, NoRounds, Round, Search
from workings.optimum.exact import ExactFace
from workings.optimum.keys import FLOW
from workings.optimum.programme import ZERO, Infeasible, Key, Multiplier, Programme, Unbounded
from workings.optimum.solver import Optimum, find_optimum
from workings.studies.market.methods.lagrange.problem import Problem, Restriction
from workings.studies.market.steps.columns import block_of

_MOST_ROUNDS_FROM_NOTHING = 6
_MOST_ROUNDS_WITH_SIGNS = 10
MOST_VARIABLES_SOLVED = 40
_NEGLIGIBLE = 1e-9


class Start(Enum):
    """Where the first case comes from."""

    NO_LIMITS = auto()
    MERIT_ORDER = auto()
    GIVEN = auto()  # the limits that bind are stated, and only checked


@dataclass(frozen=True)
class Case:
    values: Mapping[Key, Value]
    held: tuple[Restriction, ...]
    added: tuple[Restriction, ...] = ()
    released: tuple[Restriction, ...] = ()
    broken: tuple[Restriction, ...] = ()
    negative: tuple[Restriction, ...] = ()  # those whose multipliers have the wrong sign
    is_forced_out: bool = False  # what is released could not be held together with what is added


class Cases(NamedTuple):
    start: Start
    tried: Sequence[Case]  # the last is the optimum


def holding(problem: Problem, held: Collection[Restriction]) -> Programme:
    """With these limits as equations, and without the others."""
    programme = problem.programme
    variables = dict(programme.variables)
    for bound in problem.limits:
        variables[bound.key] = variables[bound.key]._replace(low=None, high=None)
    for bound, each in problem.limits.items():
        if each in held:
            whole = programme.variables[bound.key]
            end = whole.high if bound.side > 0 else whole.low
            variables[bound.key] = whole._replace(low=end, high=end)
    return Programme(variables, programme.rows, programme.curves)


def solve_holding(problem: Problem, held: Collection[Restriction]) -> Optimum | None:
    """None unless the conditions of that case have a solution."""
    try:
        found = find_optimum(holding(problem, held), "last", exact=True)
    except (Infeasible, Unbounded, WorkingsError):
        return None
    return None if _wastes(problem, found.values) else found


def _wastes(problem: Problem, values: Mapping[Key, Value]) -> bool:
    """Whether it misses an equation, by slack that the stated problem does not have."""
    rows = problem.programme.rows
    return any(
        values[key] > _NEGLIGIBLE for e in problem.equations for key in rows[e.key].terms if key not in e.row.terms
    )


def is_endless(problem: Problem) -> bool:
    """Whether the cost would fall for ever without the limits, so that stationarity cannot hold."""
    relaxed = holding(problem, ())
    return not relaxed.curves and not ExactFace(relaxed, {}).minimise(relaxed.objective)


def find_cases(problem: Problem) -> Cases:
    bounded = list(dict.fromkeys(bound.key for bound in problem.limits))
    if len(problem.variables) <= MOST_VARIABLES_SOLVED:
        own = [key for key in bounded if _is_kept_by_merit_order(problem, key)]
        # Without the limits on what is spilled and what is left, a stock would be endless.
        ends = [key for key in own if _stock_rows(problem, key) and not block_of(problem.view, key)]
        has_store = any(block.is_store for block in problem.view.period.blocks)
        rounds = [] if has_store else _rounds(problem, [key for key in bounded if key not in ends], ends)
        if rounds and len(rounds) <= _MOST_ROUNDS_FROM_NOTHING:
            return Cases(Start.NO_LIMITS, _cases(problem, rounds))
        if rounds := _rounds(problem, [key for key in bounded if key not in own], own):
            return Cases(Start.MERIT_ORDER, _cases(problem, rounds))
    held = tuple(each for each in problem.limits.values() if problem.multiplier(each).value)
    return Cases(Start.GIVEN, [Case(problem.view.dispatch.optimum.values, held)])


def _is_kept_by_merit_order(problem: Problem, key: Key) -> bool:
    """A unit's own limits, and those on what is left in store at the end."""
    return key.kind != FLOW and key not in problem.programme.rows and len(_stock_rows(problem, key)) < 2


def _stock_rows(problem: Problem, key: Key) -> list[Restriction]:
    stocks = (each for each in problem.equations if each.key.kind.multiplier is Multiplier.STOCK_VALUE)
    return [each for each in stocks if key in each.row.terms]


def _rounds(problem: Problem, ignored: Sequence[Key], own: Sequence[Key]) -> list[Round]:
    """None if they fail. Curves are counted from the start."""
    try:
        rounds = Search(problem.programme, problem.view.dispatch.optimum, ignored, own).rounds()
    except NoRounds:
        return []
    if problem.programme.curves:
        rounds = [replace(rounds[1], released=()), *rounds[2:]]
    return [] if any(_wastes(problem, each.values) for each in rounds) else rounds


def _cases(problem: Problem, rounds: Sequence[Round]) -> list[Case]:
    def named(bounds: Sequence[Bound]) -> tuple[Restriction, ...]:
        return tuple(problem.limits[bound] for bound in bounds if bound in problem.limits)

    cases = list[Case]()
    for each in rounds:
        case = Case(each.values, named(each.held), named(each.added), named(each.released), named(each.broken))
        is_explained = (
            case.released and len(rounds) <= _MOST_ROUNDS_WITH_SIGNS and not set(case.added) & set(case.released)
        )
        cases += _with_release(problem, case) if is_explained else [case]
    return cases


def _with_release(problem: Problem, case: Case) -> Iterator[Case]:
    """Before a limit is released, the case that still holds it, in which a multiplier has the wrong sign."""
    held = (*case.held, *case.released)
    try:
        ExactFace(holding(problem, held), {})
    except Infeasible:
        yield replace(case, is_forced_out=not problem.programme.curves)
        return
    found = solve_holding(problem, held)
    negative = tuple(each for each in held if found and each.multiplier_at(found.prices) < ZERO)
    if found and set(negative) == set(case.released):
        yield Case(found.values, held, case.added, negative=negative)
        case = replace(case, added=())
    yield case
