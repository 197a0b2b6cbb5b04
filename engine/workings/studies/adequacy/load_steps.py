"""The working of the risk for one load, or for a few periods: which outages exceed the reserve margin, and by how much."""

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, figure, lift, symbol, total
from workings.maths.units import HOURS, RATIO
from workings.studies.adequacy.results import chance, cumulative, tables_by_period, unaligned
from workings.studies.adequacy.risk import Risk, Stretch

_MOST_TERMS = 5  # of a sum of probabilities, past which the cumulative one is read
_LOST_FROM = Claim(
    "adequacy.lost-from",
    "So load is lost when {out} or more is out.",
    when="that outage leaves less than the load, and no smaller one in the table does",
)
_JUST_ENOUGH = Claim(
    "adequacy.just-enough",
    "With exactly {out} out, the load is just met.",
    when="that outage can happen, and leaves a capacity equal to the load",
)
_ALWAYS = Claim("adequacy.always-short", "So load is lost in every row.", when="no outage leaves enough for the load")
_NO_ROW = Claim("adequacy.no-row", "No outage exceeds that.", when="every outage leaves enough for the load")


class LoadSteps:
    def __init__(self, sheet: Sheet, risk: Risk) -> None:
        self.sheet, self.risk = sheet, risk
        self.tags = {outages: tag for outages, tag, _ in tables_by_period(risk)}

    def _margin(self, stretch: Stretch, tag: str = "") -> Symbol:
        power = self.risk.power
        return symbol("M", tag, unit=self.risk.units.power).equal_to(power(stretch.installed) - power(stretch.high))

    def _short_rows(self, stretch: Stretch) -> range:
        return range(stretch.table.first_above(stretch.margin), len(stretch.table))

    def _lolp(self, stretch: Stretch, most_terms: int) -> Expr:
        outages, rows = stretch.table, self._short_rows(stretch)
        if len(rows) > most_terms or (rows and not self.risk.is_by_hand):
            return cumulative(outages, rows[0], self.tags[outages])
        return total(chance(outages, row, self.tags[outages]) for row in rows)

    def _shortfall(self, stretch: Stretch, result: Symbol, tag: str) -> Symbol:
        if not self.risk.is_by_hand:
            return result
        outages, margin = stretch.table, figure(self._margin(stretch, tag))
        return result.equal_to(
            total(
                figure(chance(outages, row, self.tags[outages])) * (self.risk.power(outages.outage(row)) - margin)
                for row in self._short_rows(stretch)
            )
        )

    def _margin_words(self) -> Text:
        if not self.sheet.first_time("reserve margin"):
            return say("Find the reserve margin.")
        return say("The reserve margin {margin} is the installed capacity less the load.", margin=symbol("M"))

    def _find_margin(self) -> None:
        stretch, power = self.risk.first, self.risk.power
        if not self.sheet.first_time(("margin", stretch.table.groups, stretch.installed, stretch.high)):
            return
        self.sheet.set_up("margin", self._margin_words(), self._margin(stretch), aim="Find the reserve margin")
        rows, outages = self._short_rows(stretch), stretch.table
        if not rows:
            words = _NO_ROW(self.risk)
        else:
            words = _LOST_FROM(self.risk, out=power(outages.outage(rows[0]))) if rows[0] else _ALWAYS(self.risk)
        if rows.start and outages.outage(rows.start - 1) == stretch.margin:
            words += _JUST_ENOUGH(self.risk, out=power(stretch.margin))
        self.sheet.decision("short", words, aim="Pick out the outages that exceed the margin")

    def time(self, root: Symbol, naming: Text) -> None:
        if self.risk.by_period:
            self._time_by_period(root, naming)
            return
        self._find_margin()
        line = root.equal_to(self._lolp(self.risk.first, _MOST_TERMS))
        words = say("{name} is the probability of an outage above the margin.", name=naming)
        self.sheet.calculation("lolp", words, line, aim="Add up the probabilities of the outages that lose load")

    def energy(self, root: Symbol, naming: Text) -> None:
        if self.risk.by_period:
            self._energy_by_period(root, naming)
            return
        self._find_margin()
        words = say("{name} weights each outage's excess over the margin by its probability.", name=naming)
        line = self._shortfall(self.risk.first, root, "")
        self.sheet.calculation("shortfall", words, line, aim="Weight each shortfall by its probability")

    def _period_table(self) -> list[Symbol]:
        """Returns each period's LOLP."""
        risk, rows, chances = self.risk, [], []
        for period, stretch in risk.by_period:
            lolp = symbol("LOLP", period.tag, unit=RATIO).given(stretch.lolp).equal_to(self._lolp(stretch, 0))
            short = self._short_rows(stretch)
            least = risk.power(stretch.table.outage(short[0])) if short else say("none")
            rows.append([period.name, period.hours, Worked(self._margin(stretch, period.tag)), least, unaligned(lolp)])
            chances.append(lolp)
        if self.sheet.first_time(("margins", *((p.name, p.hours, s.table.groups, *s[2:]) for p, s in risk.by_period))):
            words = self._margin_words() + say(
                "In each period, the loss-of-load probability (LOLP) is the cumulative probability of the least outage above the margin."
            )
            power = risk.units.power
            head = ["Period", "Hours", headed("Margin", power), headed("Least outage above it", power), "LOLP"]
            self.sheet.set_up(
                "periods", words, table(head, rows), aim="Find each period's margin, and the chance of a greater outage"
            )
        return chances

    def _over_periods(self, figures: list[Symbol]) -> Expr:
        hours = (Number(period.hours, HOURS) for period, _ in self.risk.by_period)
        return total(
            length * figure(each) if each.value else lift(0) for length, each in zip(hours, figures, strict=True)
        )

    def _time_by_period(self, root: Symbol, naming: Text) -> None:
        line = root.equal_to(self._over_periods(self._period_table()))
        words = say("{name} counts each period's probability once for each of its hours.", name=naming)
        self.sheet.calculation("hours", words, line, aim="Weight each period's probability by its hours")

    def _energy_by_period(self, root: Symbol, naming: Text) -> None:
        self._period_table()
        lines = [
            self._shortfall(each, symbol("U", period.tag, unit=self.risk.units.power).given(each.shortfall), period.tag)
            for period, each in self.risk.by_period
        ]
        words = say(
            "A period's expected shortfall {shortfall} weights each outage's excess over the margin by its probability.",
            shortfall=symbol("U"),
        )
        self.sheet.set_up("shortfalls", words, *lines, aim="Weight each shortfall by its probability")
        words = say("{name} counts each of these once for each of its hours.", name=naming)
        line = root.equal_to(self._over_periods(lines))
        self.sheet.calculation("energy", words, line, aim="Weight each period's shortfall by its hours")
