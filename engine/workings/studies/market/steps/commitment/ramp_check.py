"""The short check of a path whose periods, each dispatched on its own, already keep to the ramp limits."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.mentions import party
from workings.derivation.steps import Table, Worked, headed, table
from workings.maths.expr import Symbol, figure, magnitude
from workings.studies.market.view import View
from workings.system.ramping import output_before, ramp_limits


class Change(NamedTuple):
    name: str
    view: View
    amount: Symbol
    limit: Fraction


def _changes(views: Sequence[View], name: str, way: int) -> Iterator[Change]:
    """A unit's rises, or with a `way` of -1 its falls, that have a limit."""
    system = views[0].dispatch.system
    for view in views:
        limit = ramp_limits(system, name, view.period).towards(way)
        before = (
            figure(view.earlier.element(name)) if view.earlier else view.power(output_before(system, name, view.period))
        )
        amount = view.symbol("ΔP", name, unit=view.units.power).equal_to(figure(view.element(name)) - before)
        if limit is not None and way * amount.value > 0:
            yield Change(name, view, amount, limit)


def tightest_changes(views: Sequence[View]) -> list[Table]:
    """Of each unit, the rises and the falls that come nearest to their limits. Nothing if no output changes."""
    listed: list[Change] = []
    for name in views[0].period.scenario.generators:
        for way in (1, -1):
            rooms = [(each.limit - magnitude(each.amount.value), each) for each in _changes(views, name, way)]
            listed += [each for room, each in rooms if room == min(least for least, _ in rooms)]
    power = views[0].units.power
    rows = [
        [party(each.name), each.view.period.name, Worked(each.amount), each.view.power(each.limit)] for each in listed
    ]
    return [table(["Unit", "Into period", headed("Change", power), headed("Limit", power)], rows)] if rows else []
