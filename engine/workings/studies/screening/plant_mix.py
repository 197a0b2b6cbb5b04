"""The outcome of a `screening` part: the cheapest mix, checked against the solver."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, listing, say
from workings.errors import Disagreement
from workings.maths.expr import Number, Value
from workings.maths.units import PERCENT
from workings.studies.base import Outcome
from workings.studies.screening.capacities import mix_ledger
from workings.studies.screening.cost_lines import Plant
from workings.studies.screening.cost_recovery import recovery_verdict, show_rents
from workings.studies.screening.crossings import cite_envelope, work_envelope, work_levels
from workings.studies.screening.least_cost import least_cost
from workings.studies.screening.mix import Mix
from workings.studies.screening.screening_curves import screening_figure
from workings.studies.standings import Standing, Thing
from workings.system.load_duration import LoadDuration
from workings.system.system import System

_WHOLE_FROM = 100
_SOLVER_TOLERANCE = 1e-5  # relative
_BUILD = Claim("screening.build", "The cheapest mix is {amounts}.", when="no other capacities cost less")
_BUILD_ONE = Claim(
    "screening.build-one", "One of the cheapest mixes is {amounts}.", when="no other capacities cost less"
)
_TIE = Claim(
    "screening.tie",
    "The cost would be the same with {rival} in place of {amount} of {plant}.",
    when="moving that much capacity from the one to the other leaves the total cost as it is",
)
_LEAVE_OUT = Claim(
    "screening.leave-out", "Nothing is gained by building {plants}.", when="adding any of it saves nothing"
)
_BUILD_NOTHING = Claim(
    "screening.build-nothing",
    "Build nothing: no plant could serve any of the load for less than it is worth.",
    when="adding any plant saves nothing",
)
_SHEDS = Claim(
    "screening.sheds",
    "Load is shed for {share} of the time, or about {hours} of the year's {year} hours, since more plant would run too seldom to save more than it costs.",
    when="load is above the capacity for that share of the time, and adding any plant saves nothing",
)
_NEVER_SHEDS = Claim("screening.never-sheds", "No load is shed.", when="the load is never above the capacity")
_COSTS = Claim("screening.least-cost", "The least cost is {cost}.", when="the mix costs that, and no other costs less")


def _roughly(amount: Value) -> Fraction:
    """For a closing sentence: a whole number if it is large, and otherwise four significant digits."""
    return Fraction(round(amount)) if amount >= _WHOLE_FROM else Fraction(f"{float(amount):.4g}")


class ScreeningOutcome(Outcome):
    _has_shown_rents = False

    def __init__(self, system: System, plants: Sequence[Plant], duration: LoadDuration) -> None:
        self.system, self.mix = system, Mix(plants, duration, system.units, system.scenario.carbon_price)
        measure = "hours" if duration.hours else "share"
        shed = [f"shed_{measure}"] if self.mix.shedding else []
        super().__init__(mix_ledger(self.mix), usual=["capacity", f"run_{measure}", *shed, "curves"])
        found, solved = float(self.ledger("system_cost").value), least_cost(plants, duration)
        if abs(found - solved) > _SOLVER_TOLERANCE * (1 + abs(found)):
            raise Disagreement(
                f"the screening curves give a cost of {found:g} but the solver gives {solved:g}; please report this case as a fault"
            )

    @property
    def exhibits(self) -> Sequence[str]:
        return ("curves", "recovery")

    @property
    def cues(self) -> Mapping[str, str]:
        return {"recovery": r"\bprices?\b[^.?]*\b(pay for|cover)|\brecover|missing money"}

    @cached_property
    def identity(self) -> Hashable:
        return tuple(self.mix.plants), self.mix.duration, self.mix.units

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        sizes = {plant.name: self.ledger("capacity", plant.name).value for plant in self.mix.generators}
        return {Thing(f"plant {name}"): Standing.BUILT if size else Standing.NOT_BUILT for name, size in sizes.items()}

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        mix, topic = self.mix, ("screening", *self.mix.plants)
        source = sheet.recall(topic)
        if sheet.first_time(topic):
            work_envelope(sheet, mix, self.system)
        elif source and not source.is_above:
            cite_envelope(sheet, mix, source)
        source = sheet.recall((self.identity, "levels"))
        if sheet.first_time((self.identity, "levels")):
            work_levels(sheet, mix)
        elif source and not source.is_above and needed and mix.levels:
            sheet.set_up("levels", citation(source, mix.levels))

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        if "curves" in exhibits:
            chart = self.curves()
            words = say("{figure} shows the construction.", figure=refer_to(chart))
            sheet.exhibit(
                "curves",
                words,
                *([chart] if sheet.first_time(chart) else []),
                aim="Draw the screening curves over the load-duration curve",
            )
        self._has_shown_rents = "recovery" in exhibits
        if self._has_shown_rents:
            show_rents(sheet, self.mix)

    def curves(self) -> Figure:
        return screening_figure(self.mix)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        stems = {entry.stem for entry in asked}
        words = self._building_words() if "capacity" in stems else Text()
        share = self.ledger("shed_share")
        if stems & {"shed_share", "shed_hours"} and self.mix.shedding and self.ledger("capacity").value:
            year = self.mix.duration.year
            percent, hours = Number(_roughly(100 * share.value), PERCENT), _roughly(year * share.value)
            words += _SHEDS(self.mix, share=percent, hours=hours, year=year) if share.value else _NEVER_SHEDS(self.mix)
        if "system_cost" in stems:
            words += _COSTS(self.mix, cost=self.ledger("system_cost"))
        return words + recovery_verdict(self.mix) if self._has_shown_rents else words

    def _building_words(self) -> Text:
        sizes = {plant: self.ledger("capacity", plant.name) for plant in self.mix.generators}
        built = [band.plant for band in reversed(self.mix.bands) if band.plant in sizes and sizes[band.plant].value]
        if not built:
            return _BUILD_NOTHING(self.mix)
        amounts = [say("{size} of {plant}", size=sizes[plant], plant=plant.who) for plant in built]
        tie = next(self.mix.ties(), None)
        words = (_BUILD_ONE if tie else _BUILD)((self.mix, {plant: sizes[plant] for plant in built}), amounts=amounts)
        if tie:
            words += _TIE((self.mix, tie), rival=tie.rival.who, amount=tie.amount, plant=tie.plant.who)
        if unbuilt := [plant for plant in sizes if plant not in built]:
            words += _LEAVE_OUT((self.mix, unbuilt), plants=listing((plant.who for plant in unbuilt), last=" or "))
        return words
