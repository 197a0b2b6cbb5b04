"""Checks what a document asserts. Each module of tests/claims/ has `@checks` functions, and `CASES` that prompt them all.

A check takes the Statement and the Place where it was printed, and asserts the claim's condition by another route than
the one that chose the words: by solving again with a change, by brute force, or from the published results.
"""

import importlib
import pkgutil
from dataclasses import dataclass, fields, is_dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import workings
from workings.derivation.text import Text
from workings.document.compose import compose_question
from workings.maths.expr import Expr
from workings.optimum.dispatch import dispatch
from workings.solution.paper import solved_cases
from workings.system.system import FixedLoad

CHECKS = {}
SMALL = Fraction(1, 10**4)  # a change too small to cross any limit


def checks(*claim_ids):
    def register(check):
        for claim_id in claim_ids:
            assert CHECKS.setdefault(claim_id, check) is check, f"{claim_id} has two checks"
        return check

    return register


@cache
def check_modules():
    folder = Path(__file__).parent / "claims"
    return {each.name: importlib.import_module(f"claims.{each.name}") for each in pkgutil.iter_modules([str(folder)])}


@dataclass
class Place:
    solved: Any  # the SolvedCase
    part: Any  # the SolvedPart
    workings: dict  # every part's Working, by id
    holder: Any  # the Step, Table, Area, Mark or other thing whose text it is


def texts_in(item, holder=None):
    """Each Text in a piece of a document, with the thing that holds it."""
    if isinstance(item, Text):
        yield item, holder
    elif isinstance(item, tuple | list):
        for each in item:
            yield from texts_in(each, holder)
    elif is_dataclass(item) and not isinstance(item, Expr):
        for each in fields(item):
            yield from texts_in(getattr(item, each.name), item)


def slot(statement, name):
    return float(statement.slots[name].value)


def words_in(text):
    return "".join(map(str, text.pieces))


def slot_words(statement, name):
    return words_in(statement.slots[name])


def played(part, working, statement):
    """For a claim made within one period of a game by period, the part as that period's own game."""
    for period, outcome in getattr(part.outcome, "plays", ()):
        steps = [step for step in working.steps if f"period {period.name}" in step.id.split("/")]
        if any(statement is each for text, _ in texts_in(steps) for each in text.statements):
            return replace(part, outcome=outcome)
    return part


def assert_claims_hold(solution):
    """Runs the check of every claim that the solution prints, and returns their ids."""
    check_modules()
    seen = set()
    for _, solved in solved_cases(solution._solved):
        parts = compose_question(solved).parts
        own = {part.id: part.working for part in parts}
        for part in parts:
            for text, holder in texts_in((part.working, part.exhibits)):
                for statement in text.statements:
                    try:
                        CHECKS[statement.id](
                            statement,
                            Place(solved, played(solved.parts[part.id], part.working, statement), own, holder),
                        )
                    except AssertionError as error:
                        raise AssertionError(f"{statement.id} is false in part {part.id}: {error}") from error
                    seen.add(statement.id)
    return seen


def solve_again(found, change):
    """The Dispatch of a changed system with the same units on, or None if it has no solution."""
    try:
        return dispatch(change(found.system), is_held=True)
    except workings.NoSolution:
        return None


def extra_cost(found, change):
    """How much more a change to the system costs, net of consumers' value; None if there is then no solution."""
    changed = solve_again(found, change)
    return None if changed is None else changed.optimum.cost - found.optimum.cost


def with_load(view, bus, amount=SMALL):
    """A change for `solve_again`: more fixed load at a bus in this view's period."""

    def loaded(period):
        is_own = period.name == view.period.name
        return replace(period, fixed=(*period.fixed, FixedLoad("extra", bus, amount))) if is_own else period

    return lambda system: system.changed(loaded)


def with_capacity(view, name, amount=SMALL):
    """A change for `solve_again`: more capacity on a line in this view's period."""

    def widened(period):
        if period.name != view.period.name:
            return period
        lines = (replace(b, capacity=b.capacity + amount) if b.name == name else b for b in period.network.branches)
        return replace(period, network=replace(period.network, branches=tuple(lines)))

    return lambda system: system.changed(widened)
