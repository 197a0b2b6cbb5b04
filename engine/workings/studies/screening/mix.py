"""The cheapest mix: the bands of the envelope, with the crossings and load levels that part them, as formulas."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from workings.maths.expr import Expr, Number, Symbol, figure, lift, symbol, total
from workings.maths.units import PLAIN, RATIO, Unit, Units
from workings.optimum.programme import ZERO
from workings.studies.duration import HOURS_A_YEAR
from workings.studies.screening.cost_lines import Plant, envelope
from workings.system.load_duration import MOST_STRIPS, LoadDuration, Strip


class Tie(NamedTuple):
    """An amount of one plant that a rival could replace at the same cost."""

    plant: Plant
    rival: Plant
    amount: Number


class Mix:
    def __init__(self, plants: Sequence[Plant], duration: LoadDuration, units: Units, carbon_price: Fraction) -> None:
        self.plants, self.duration, self.units, self.carbon_price = plants, duration, units, carbon_price
        self.generators = [plant for plant in plants if not plant.is_shedding]
        self.shedding = next((plant for plant in plants if plant.is_shedding), None)
        self.bands = envelope(plants)
        self.crossings = [self.crossing(a.plant, b.plant) for a, b in pairwise(self.bands)]
        self.levels = [self._level(crossing) for crossing in self.crossings]
        edges: list[Expr] = [self.power(duration.load(ZERO)), *self.levels, lift(0)]
        # The top and the foot of each chosen plant's band of load.
        self.spans = {band.plant: pair for band, pair in zip(self.bands, pairwise(edges), strict=True)}

    def rate(self, amount: Fraction) -> Number:
        return Number(amount, self.units.price)

    @property
    def hourly_cost(self) -> Unit:
        """The unit of a capacity cost, as the data give it. It is not a price of energy, though it has the same size."""
        return self.units.price._replace(text=f"{self.units.currency}/{self.units.power_unit} per hour")

    def power(self, amount: Fraction) -> Number:
        return Number(amount, self.units.power)

    def with_carbon(self, plant: Plant) -> Symbol | None:
        """The plant's marginal cost as a line of working, if a carbon price adds to it."""
        levy = Number(self.carbon_price) * Number(plant.emits)
        if not levy.value:
            return None
        own = self.rate(plant.running - Fraction(levy.value))
        return symbol("MC", plant.name, unit=self.units.price).equal_to(own + levy)

    def running(self, plant: Plant) -> Number:
        raised = self.with_carbon(plant)
        return figure(raised) if raised else self.rate(plant.running)

    def crossing(self, first: Plant, second: Plant) -> Symbol:
        """The share of the time at which the second plant, which is cheaper to run, takes over from the first."""
        extra = self.rate(second.standing) - self.rate(first.standing)
        return symbol("t", first.subscript, second.subscript, unit=PLAIN).equal_to(
            extra / (self.running(first) - self.running(second))
        )

    def share(self, amount: Fraction) -> Expr:
        """A share of the time as a figure, which remembers its crossing if it is one."""
        return next((figure(each) for each in self.crossings if each.value == amount), self._given_share(amount))

    def _given_share(self, amount: Fraction) -> Expr:
        hours = self.duration.hours
        return lift(self.duration.time(amount)) / hours if hours and 0 < amount < 1 else lift(amount)

    def hours_a_year(self, share: Symbol) -> Number:
        return figure(self.duration.year * share, HOURS_A_YEAR)

    def _level(self, crossing: Symbol) -> Symbol:
        """The load at a crossing, read from the load-duration curve, and named after the plant that takes over."""
        (start, high), (end, low) = self.duration.piece(Fraction(crossing.value))
        time, start, end = (self.duration.hours or 1) * crossing, self.duration.time(start), self.duration.time(end)
        drop = (self.power(high) - self.power(low)) * (time - start) / (lift(end) - start) if high != low else lift(0)
        return symbol("L", crossing.name.sub[-1], unit=self.units.power).equal_to(self.power(high) - drop)

    def capacity(self, plant: Plant) -> Expr:
        if plant not in self.spans:
            return lift(0)
        top, foot = self.spans[plant]
        return top - foot

    def ties(self) -> Iterator[Tie]:
        """A rival has the same line as a chosen plant, or meets it at a share for which a whole slice of load lasts."""
        for plant, _, end in self.bands:
            step = self.duration.step_at(end)
            for rival in self.plants:
                if rival != plant and rival.cost(end) == plant.cost(end):
                    amount = self.capacity(plant) if rival.running == plant.running else self.power(step)
                    if amount.value:
                        yield Tie(plant, rival, figure(amount, self.units.power))

    def run_share(self, plant: Plant) -> Expr:
        """The width of its band at the foot, as a crossing's symbol if it is one."""
        strips = self._strips(plant)
        widest = strips[-1].bottom_width if strips else ZERO
        return next((crossing for crossing in self.crossings if crossing.value == widest), self._given_share(widest))

    def mean_output(self, plant: Plant, capacity: Symbol) -> Expr:
        """The area of its band: each strip's height times its mean width. Many strips are taken as one."""
        strips = self._strips(plant)
        if not strips:
            return lift(0)
        if len(strips) > MOST_STRIPS:
            area = sum((strip.area for strip in strips), ZERO)
            return figure(capacity) * Number(area / Fraction(capacity.value), RATIO)
        top, foot = self.spans[plant]
        inner = [self.power(Fraction(top.value) - fall) for fall in accumulate(each.height for each in strips[:-1])]
        heights = [a - b for a, b in pairwise([figure(top), *inner, figure(foot)])] if inner else [figure(capacity)]
        return total(height * self._mean_width(strip) for height, strip in zip(heights, strips, strict=True))

    def _mean_width(self, strip: Strip) -> Expr:
        top, bottom = self.share(strip.top_width), self.share(strip.bottom_width)
        return top if top == bottom else (top + bottom) / 2

    def _strips(self, plant: Plant) -> list[Strip]:
        if plant not in self.spans:
            return []
        top, foot = self.spans[plant]
        return self.duration.strips(Fraction(foot.value), Fraction(top.value))
