"""Links with a limit for each direction.

The market's methods know one limit to a line. Only the direction in which a link is used can bind, so the market is
solved with both limits, and then worked with that one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import isclose

from workings.errors import CaseError
from workings.optimum.dispatch import Dispatch
from workings.studies.market.view import View
from workings.studies.zonal.options import Border
from workings.system.blocks import ZERO
from workings.system.network import Branch
from workings.system.system import Period, System

_NOISE = 1e-6


@dataclass(frozen=True)
class _Lopsided(Branch):
    back: Fraction = ZERO

    @property
    def bounds(self) -> tuple[Fraction | None, Fraction | None]:
        return -self.back, self.capacity


def lopsided(borders: Sequence[Border]) -> list[Border]:
    return [border for border in borders if border.back not in (None, border.stated)]


def clear_by_direction(
    zoned: System, borders: Sequence[Sequence[Border]], clear: Callable[[System], Dispatch]
) -> Dispatch:
    """The market with only the limit that counts on each link. `borders` are by period."""
    if not any(map(lopsided, borders)):
        return clear(zoned)
    exact = clear(System(tuple(map(_with_both_limits, zoned.periods, borders))))
    views = [View(exact, period) for period in exact.system.periods]
    market = clear(System(tuple(map(_with_one_limit, views))))
    for view, period in zip(views, market.system.periods, strict=True):
        for zone in period.network.buses:
            price, simpler = exact.price(zone, view.period), market.price(zone, period)
            if not isclose(price, simpler, abs_tol=_NOISE):
                raise CaseError(
                    f"limits: only a link that is closed one way settles the price of zone {zone}, which cannot be "
                    "worked out; give that direction a limit above 0, or close both"
                )
    return market


def _with_links(period: Period, links: Sequence[Branch]) -> Period:
    return replace(period, network=replace(period.network, branches=tuple(links)))


def _with_both_limits(period: Period, borders: Sequence[Border]) -> Period:
    backs = {border.name: border.back or ZERO for border in lopsided(borders)}
    links = period.network.branches
    return _with_links(period, [_Lopsided(**vars(k), back=backs[k.name]) if k.name in backs else k for k in links])


def _with_one_limit(view: View) -> Period:
    def plain(link: Branch) -> Branch:
        if not isinstance(link, _Lopsided):
            return link
        trade, data = view.flow(link).value, {key: each for key, each in vars(link).items() if key != "back"}
        is_back = trade < -_NOISE or (not link.back and trade <= _NOISE)
        return replace(Branch(**data), capacity=link.back) if is_back else Branch(**data)

    return _with_links(view.period, list(map(plain, view.period.network.branches)))
