"""Sets what a unit of each plant's capacity earns at the prices found against what it costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Table, Worked, headed, in_slices, left_out, table
from workings.derivation.text import Text, say
from workings.errors import Disagreement
from workings.maths.expr import Expr, Name, Number, Symbol, figure, magnitude, total
from workings.maths.units import RATIO
from workings.optimum.arbitrage import best_trades
from workings.optimum.constraints.emissions_cap import CAP
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import (
    Size,
    capacity,
    per_capacity,
    scarcity_rent,
    share,
    size_of,
    unit_cost,
)
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.view import View

MOST_PERIODS_ITEMISED = 8
_MOST_ACROSS = 3
_SAME_MONEY = 1e-5  # relative
_AIM = "Set each plant's scarcity rents against its capacity cost"

_JUST_PAYS = Claim("build.just-pays", "just pays", when="a unit of it, run at the published prices, earns its cost")
_FALLS_SHORT = Claim(
    "build.falls-short", "does not pay: not built", when="a unit of it would earn less than its cost, and none is built"
)
_PAYS_MORE = Claim(
    "build.pays-more", "more than pays: at its max", when="a unit of it earns more than its cost, and its max is built"
)


class Payoff(Enum):
    JUST_PAYS = _JUST_PAYS
    FALLS_SHORT = _FALLS_SHORT
    PAYS_MORE = _PAYS_MORE


@dataclass(frozen=True)
class Recovery:
    """One unit of a plant's capacity over all the periods."""

    views: Sequence[View]
    name: str

    @property
    def is_store(self) -> bool:
        return self.name in self.views[0].period.scenario.storage

    @cached_property
    def by_period(self) -> list[Symbol]:
        unit = per_capacity(self.views[0].dispatch.system)
        rates = self._trades() if self.is_store else [share(v, self.name) * scarcity_rent(v, self.name) for v in self.views]  # fmt: skip
        return [
            view.symbol("Rent", self.name, unit=unit).equal_to(view.period.hours * rate)
            for view, rate in zip(self.views, rates, strict=True)
        ]

    def _trades(self) -> list[Expr]:
        """For each period, the price times the net output of one unit."""
        first, size = self.views[0], capacity(self.views[0], self.name)
        if size.value:
            outputs = [figure(view.element(self.name) / size, RATIO) for view in self.views]
        else:
            outputs = [Number(amount, RATIO) for amount in best_trades(first.dispatch, self.name).values()]
        bus = first.period.blocks_of(self.name)[0].bus
        return [output * view.price(bus) for view, output in zip(self.views, outputs, strict=True)]

    @cached_property
    def earned(self) -> Symbol:
        whole = Symbol(Name("Rent", (self.name,), self.views[0].sup), None, self.by_period[0].unit)
        return (
            self.by_period[0] if len(self.views) == 1 else whole.equal_to(total(x for x in self.by_period if x.value))
        )

    @cached_property
    def cost(self) -> Symbol:
        return unit_cost(self.views[0].dispatch.system, self.name)

    @cached_property
    def payoff(self) -> Payoff:
        """Raises Disagreement if the plant breaks its rule."""
        gap, first = self.earned.value - self.cost.value, self.views[0]
        if magnitude(gap) <= _SAME_MONEY * (1 + self.cost.value):
            return Payoff.JUST_PAYS
        if gap < 0 and size_of(first, self.name) is Size.NONE:
            return Payoff.FALLS_SHORT
        if gap > 0 and capacity(first, self.name).value == first.dispatch.system.candidates[self.name].max:
            return Payoff.PAYS_MORE
        raise Disagreement(f"the rents of {self.name} do not match what is built; please report this case as a fault")

    @property
    def verdict(self) -> Text:
        return self.payoff.value((self.views, self.name))


def show_recovery(sheet: Sheet, views: Sequence[View], names: Iterable[str]) -> None:
    plants = [Recovery(views, name) for name in names]
    if len(views) > MOST_PERIODS_ITEMISED or not views[0].dispatch.system.is_hand_sized:
        tables = [_summary(plants)]
    else:
        tables = [_itemised(some) for some in in_slices(plants, _MOST_ACROSS)]
    sheet.check("recovery", _reason(plants), *tables, aim=_AIM)


def _reason(plants: Sequence[Recovery]) -> Text:
    first = plants[0].views[0]
    reason = say("Check what each {unit} of capacity earns at these prices.", unit=first.units.power_unit)
    if generators := [plant.name for plant in plants if not plant.is_store]:
        has_shares = any(share(view, name).value != 1 for view in plants[0].views for name in generators)
        has_permits = bool(rows.multiplier(first, CAP).value)
        reason += say(
            "A generator earns the hours{share} times any excess of the price over its marginal cost{permits}.",
            share=say(" times its availability" if has_shares else ""),
            permits=say(" (with permits)" if has_permits else ""),
        )
    if stores := [plant.name for plant in plants if plant.is_store]:
        reason += say(
            "A store earns the hours times its net output per {unit} of capacity times the price.",
            unit=first.units.power_unit,
        )
        if any(not capacity(first, name).value for name in stores):
            reason += say("For one that is not built, take the best trades that it could make.")
    return reason


def _itemised(plants: Sequence[Recovery]) -> Table:
    views, unit = plants[0].views, plants[0].cost.unit
    cells: list[Row] = [
        [view.period.name or say("The hour"), *(_cell(plant.by_period[n]) for plant in plants)]
        for n, view in enumerate(views)
        if len(views) == 1 or any(plant.by_period[n].value for plant in plants)
    ]
    if len(views) > 1:
        cells.append([say("Earned in all"), *(Worked(plant.earned, is_bare=True) for plant in plants)])
    cells += [[say("Capacity cost"), *(plant.cost for plant in plants)], ["", *(plant.verdict for plant in plants)]]
    grid = table(["Period", *(party(plant.name) for plant in plants)], cells, caption=headed("Scarcity rent", unit))
    return replace(grid, marked=frozenset((len(cells) - n, c) for n in (2, 3) for c in range(1, len(plants) + 1)))


def _cell(rent: Symbol) -> Worked:
    return Worked(rent, is_bare=not rent.value)


def _summary(plants: Sequence[Recovery]) -> Table:
    first, unit = plants[0].views[0], plants[0].cost.unit
    head = ["Plant", headed("Capacity", first.units.power), headed("Earned", unit), headed("Capacity cost", unit), ""]
    cells = (
        [party(plant.name), capacity(first, plant.name), plant.earned.given(plant.earned.value), plant.cost, plant.verdict]
        for plant in plants[:MOST_ROWS]
    )  # fmt: skip
    return table(head, cells, caption=left_out(len(plants)))
