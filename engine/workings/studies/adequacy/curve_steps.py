"""The working of the risk for a load-duration curve: for each outage, the time and the area above what is left."""

from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, figure, lift, symbol, total
from workings.maths.rounding import in_full
from workings.maths.units import HOURS, RATIO
from workings.studies.adequacy.results import chance, unaligned
from workings.studies.adequacy.risk import Risk

_MOST_STRIPS = 3  # whose areas fit in a cell
_MOST_TERMS = 6  # of a sum that is written out below its table
_SAMPLES = 5
_LEAST_ALIGNED = 1e-4
_BELOW_PEAK = Claim(
    "adequacy.below-peak",
    "Only the rows with less than the peak load of {peak} available can lose load.",
    when="that is the greatest load",
)
_ABOVE_PEAK = Claim(
    "adequacy.above-peak",
    "Every row leaves at least the peak load of {peak} available.",
    when="that is the greatest load, and no outage leaves less",
)


def _cell(result: Symbol) -> Symbol | Worked:
    return unaligned(result) if result.value < _LEAST_ALIGNED else result


class CurveSteps:
    def __init__(self, sheet: Sheet, risk: Risk) -> None:
        self.sheet, self.risk, self.curve, self.outages = sheet, risk, risk.curve, risk.first.table
        self.rows = range(self.outages.first_above(risk.first.installed - self.curve.peak), len(self.outages))
        self.time_unit, self.area_unit = (HOURS, risk.units.energy) if risk.hours else (RATIO, risk.units.power)

    def _available(self, row: int) -> Fraction:
        return self.risk.first.installed - self.outages.outage(row)

    def _duration(self, row: int) -> Symbol:
        """By interpolation, where the capacity meets a sloping piece of the curve."""
        level, curve, power = self._available(row), self.curve, self.risk.power
        share = self.risk.time_above(level)
        result = symbol("t", in_full(self.outages.outage(row)), unit=self.time_unit).given(curve.time(share))
        if share == 1:
            return result
        (start, high), (end, low) = curve.piece(share)
        if share == start:
            return result
        length = lift(curve.time(end)) - curve.time(start)
        return result.equal_to(curve.time(start) + length * (power(high) - power(level)) / (power(high) - power(low)))

    @cached_property
    def _widths(self) -> tuple[Symbol, ...]:
        """The durations that take arithmetic to read from the curve."""
        return tuple(each for each in map(self._duration, self.rows) if each.definition is not None)

    def _area(self, row: int) -> Symbol:
        level, curve, power = self._available(row), self.curve, self.risk.power
        strips, width = curve.strips(level, curve.peak), self._duration(row)
        result = symbol("S", *width.name.sub, unit=self.area_unit).given(curve.time(self.risk.area_above(level)))
        if len(strips) > _MOST_STRIPS:
            return result
        edges = [curve.peak, *(curve.peak - fall for fall in accumulate(strip.height for strip in strips))]
        terms = []
        for (upper, lower), strip in zip(pairwise(edges), strips, strict=True):
            top, bottom = (lift(curve.time(each)) for each in strip[1:])
            bottom = figure(width) if lower == level and width.definition is not None else bottom
            height = power(upper) - power(lower)
            terms.append(height * top if top.value == bottom.value else height * (top + bottom) / 2)
        return result.equal_to(total(terms))

    def _opening(self) -> Text:
        risk, words = self.risk, Text()
        if not risk.options.load_duration and self.sheet.first_time("sorted loads"):
            words = say("Sort the loads from the highest to the lowest, to make a load-duration curve.")
        if self.sheet.first_time(("peak", self.outages.groups, risk.first.installed, self.curve.peak)):
            words += (_BELOW_PEAK if self.rows else _ABOVE_PEAK)(risk, peak=risk.power(self.curve.peak))
        return words

    def _weigh(self, step_id: str, words: Text, amounts: list[Symbol], root: Symbol, aim: str) -> Symbol:
        """Tabulates each row's amount times its probability, and returns their sum."""
        letter, unit = symbol(amounts[0].name.letter), amounts[0].unit
        rows, products = list[list[object]](), []
        for row, amount in zip(self.rows, amounts, strict=True):
            probability = chance(self.outages, row)
            # A product is as small as its probability, and so keeps as many digits.
            weighted = symbol(f"p{letter.name.letter}", *amount.name.sub, unit=unit._replace(kind="ratio"))
            products.append(weighted.equal_to(probability * amount))
            available = self.risk.power(self._available(row))
            rows.append([available, _cell(probability), Worked(amount), _cell(products[-1])])
        suffix = f" ({unit.text})" if unit.text else ""
        own, weighed = (say("{what}{unit}", what=what, unit=suffix) for what in (letter, symbol("p") * letter))
        head = [headed("Available", self.risk.units.power), symbol("p"), own, weighed]
        result = root.equal_to(total(map(figure, products)))
        if len(products) > _MOST_TERMS:
            rows.append([say("Total"), None, None, Worked(result, is_bare=True)])
        self.sheet.set_up(step_id, words, table(head, rows), aim=aim)
        return result.given(result.value) if len(products) > _MOST_TERMS else result

    def _sum_up(self, step_id: str, naming: Text, line: Symbol, aim: str) -> None:
        self.sheet.calculation(step_id, say("{name} is the sum of the last column.", name=naming), line, aim=aim)

    def _nothing_lost(self, root: Symbol, naming: Text) -> None:
        words = self._opening() + say("{name} is therefore zero.", name=naming)
        self.sheet.decision("enough", words, root, aim="Compare the least available capacity with the peak load")

    def time(self, root: Symbol, naming: Text) -> None:
        if not self.rows:
            self._nothing_lost(root, naming)
            return
        words = self._opening() + say(
            "For each, read from the curve the {measure} {time} for which the load is above what is available, "
            "and weight it by the row's probability.",
            measure=say("time" if self.risk.hours else "share of the time"),
            time=symbol("t"),
        )
        aim = "Read from the curve how long the load exceeds each available capacity"
        line = self._weigh("durations", words, [self._duration(row) for row in self.rows], root, aim)
        self.sheet.remember(self._widths)
        self._sum_up("time", naming, line, "Weight each time by its probability, and add")

    def energy(self, root: Symbol, naming: Text) -> None:
        if not self.rows:
            self._nothing_lost(root, naming)
            return
        words = self._opening()
        if self._widths and self.sheet.first_time(self._widths):
            words += say("Where an outage leaves a level that cuts the curve, find how long the load is above it.")
            self.sheet.set_up("widths", words, *self._widths, aim="Find how long the load exceeds each capacity")
            words = Text()
        words += say(
            "The {what} {area} in a row is the area under the curve that lies above the available capacity.",
            what=say("energy not served" if self.risk.hours else "mean shortfall"),
            area=symbol("S"),
        )
        if len(self.curve.corners) > 2:
            words += say("Cut it into level strips at the corners, and take each one's height times its mean width.")
        aim = "Find the area under the curve above each available capacity"
        line = self._weigh("areas", words, [self._area(row) for row in self.rows], root, aim)
        self._sum_up("energy", naming, line, "Weight each area by its probability, and add")


class SummarySteps:
    """For too many outages, or too many fleets, to go through row by row."""

    def __init__(self, sheet: Sheet, risk: Risk) -> None:
        self.sheet, self.risk = sheet, risk

    def _sample(self) -> None:
        risk, power = self.risk, self.risk.units.power
        if not self.sheet.first_time(("sample", risk.lolp, risk.shortfall)):
            return
        head = [
            headed("Load", power),
            headed("Margin", power),
            "Chance of losing load",
            headed("Expected shortfall", power),
        ]
        if risk.options.load_duration:
            shares = (Fraction(n, 2 * _SAMPLES) for n in range(_SAMPLES))
            loads = dict.fromkeys([*map(risk.curve.load, shares), risk.curve.corners[-1][1]])
            shown = {"": [risk.first._replace(high=load, low=load) for load in loads]}
            which = say("some loads on the curve")
        else:
            ranked = sorted(zip(risk.system.periods, risk.stretches, strict=True), key=lambda pair: -pair[1].lolp)
            shown = {period.name: [stretch] for period, stretch in ranked[:_SAMPLES]}
            which = say("the periods of greatest risk")
        rows = (
            [
                name,
                risk.power(each.high),
                risk.power(each.margin),
                unaligned(symbol("LOLP", in_full(each.high), unit=RATIO).given(each.lolp)),
                risk.power(each.shortfall),
            ]
            for name, stretches in shown.items()
            for each in stretches
        )
        words = say(
            "At each load, the outage table gives the chance of an outage above the margin of capacity over load, "
            "and the expected shortfall. These are {which}.",
            which=which,
        )
        self.sheet.set_up(
            "sample", words, table(["Period", *head], rows), aim="Read the risk at each load from the table"
        )

    def _over_time(self, step_id: str, root: Symbol, naming: Text, what: str) -> None:
        self._sample()
        words = (
            "{name} adds up {what} over all the hours."
            if self.risk.hours
            else "{name} averages {what} over all the time."
        )
        self.sheet.calculation(step_id, say(words, name=naming, what=say(what)), root, aim=f"Total {what} over time")

    def time(self, root: Symbol, naming: Text) -> None:
        self._over_time("time", root, naming, "the chance of losing load")

    def energy(self, root: Symbol, naming: Text) -> None:
        self._over_time("energy", root, naming, "the shortfall at each load")
