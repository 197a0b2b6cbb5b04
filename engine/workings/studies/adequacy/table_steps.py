"""The working of an outage table: identical units by the binomial distribution, and then each further unit in turn."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, say
from workings.errors import Disagreement
from workings.maths.expr import Expr, Number, Relation, Symbol, figure, product, symbol, total
from workings.maths.rounding import in_full, round_levels
from workings.maths.units import RATIO
from workings.studies.adequacy.outage_table import Group, OutageTable, outage_table
from workings.studies.adequacy.results import chance, cumulative, unaligned
from workings.studies.adequacy.risk import Risk

Chances = Mapping[Fraction, Symbol]  # by the capacity out
_MOST_NAMED = 4
_MOST_ROWS_SHOWN = 10  # of a long table
_UNLIKELY = 1e-6  # where a long table is cut short
_TOO_SMALL_TO_PRINT = 1e-12
_Q, _X = symbol("q"), symbol("X")
_IDENTICAL = Claim(
    "adequacy.identical",
    "{units} each have {size} and {rate:eq}.",
    when="each has that capacity and outage rate",
)
_FIRM = Claim(
    "adequacy.firm",
    "{units} never {units:fails|fail}, and so {units:adds|add} to the available capacity in every row.",
    when="none of them has an outage rate above zero",
)
_SAME = Claim(
    "adequacy.same-table", "The outage probabilities are those of {source}.", when="that part has the same units"
)
_LEVELS = Claim(
    "adequacy.levels",
    "The {count} units that may fail give {levels} levels of outage, which are too many to work by hand, so these are a few rows.",
    when="that many units have an outage rate, and the table has that many rows",
)


@dataclass(frozen=True)
class _Built:
    """The topic of a table that the document has."""

    groups: tuple[Group, ...]

    @property
    def units(self) -> set[tuple[str, Fraction, Fraction]]:
        return {(name, group.size, group.rate) for group in self.groups for name in group.names}


def state_principle(sheet: Sheet, risk: Risk) -> None:
    if not sheet.first_time("outage table"):
        return
    words = say(
        "Use a capacity outage probability table, which gives the probability {chance} of each amount {out} of capacity "
        "being out. A unit is either wholly out, with a probability equal to its forced outage rate {rate}, or wholly in. "
        "Units fail independently, so their probabilities multiply.",
        chance=symbol("p"),
        out=_X,
        rate=_Q,
    )
    if any(unit.availability != 1 for period in risk.system.periods for unit in period.scenario.generators.values()):
        words += say("A unit's size here is its capacity times its availability.")
    sheet.principle("principle", words, aim="Tabulate the probability of each amount of capacity being out")


class TableSteps:
    def __init__(self, sheet: Sheet, risk: Risk, outages: OutageTable, tag: str) -> None:
        self.sheet, self.risk, self.outages, self.tag = sheet, risk, outages, tag
        totals = {each.installed for each in risk.stretches if each.table is outages}
        self.installed = totals.pop() if len(totals) == 1 else None

    def write(self, wanted: Collection[str]) -> None:
        """`wanted` names the rows that a long table must show."""
        topic = _Built(self.outages.groups)
        source = self.sheet.recall(topic)
        if source and (self.risk.is_by_hand or not wanted):
            if not source.is_above:
                self.sheet.set_up("table", _SAME((self.risk, source), source=source))
            return
        if not self.outages.groups:
            self.sheet.set_up("table", self._firm_words(), chance(self.outages, 0, self.tag))
        elif self.risk.is_by_hand:
            self._build()
        else:
            self._abridge(wanted)
        self.sheet.remember(topic)

    def _build(self) -> None:
        chances, lead, groups = self._start()
        for position, group in enumerate(groups, 1):
            words, own = lead, self._of_group(group, is_first=not chances)
            if len(group.names) > 1:
                words += self._binomial_words(group)
            if not chances:
                chances = own
                words += Text() if len(group.names) > 1 else say("Start with {unit}.", unit=self._described(group))
            else:
                if len(group.names) > 1:
                    aim = "Use the binomial distribution for identical units"
                    self.sheet.set_up(f"binomial.{group.names[0]}", words, self._plain_table(own, group), aim=aim)
                    words = Text()
                chances, words = self._combined(chances, own), words + self._adding_words(group)
            self._show_stage(group, words, chances, is_first=chances is own, is_last=position == len(groups))
            lead = Text()

    def _start(self) -> tuple[Chances, Text, Sequence[Group]]:
        """An earlier part's table if this one only adds units to it, with the words for that, and what is left to add."""
        own = _Built(self.outages.groups).units
        earlier = {built: source for built, source in self.sheet.earlier(_Built).items() if set() < built.units < own}
        if not earlier:
            return {}, Text(), self.outages.groups
        built = max(earlier, key=lambda each: len(each.units))
        old, known = outage_table(built.groups), {name for name, *_ in built.units}
        rest = (g._replace(names=tuple(name for name in g.names if name not in known)) for g in self.outages.groups)
        chances = {old.outage(row): chance(old, row) for row in range(len(old))}
        words = say("Start from the table of {source}.", source=earlier[built])
        return chances, words, [group for group in rest if group.names]

    def _show_stage(self, group: Group, words: Text, chances: Chances, is_first: bool, is_last: bool) -> None:
        is_binomial = is_first and len(group.names) > 1
        aim = "Use the binomial distribution for identical units" if is_binomial else "Add the next unit to the table"
        counted = group if is_binomial else None
        if is_last:
            words += self._firm_words() + self._cumulative_words()
            self.sheet.set_up(
                "table",
                words,
                self._final_table(chances, counted),
                aim=aim if is_binomial else "Complete the outage table",
            )
        elif is_first and not is_binomial:
            self.sheet.set_up(f"add.{group.names[0]}", words, *chances.values())
        else:
            self.sheet.set_up(f"add.{group.names[0]}", words, self._plain_table(chances, counted), aim=aim)

    def _symbol(self, out: Fraction, letter: str = "p") -> Symbol:
        return symbol(letter, in_full(out), self.tag, unit=RATIO)

    def _of_group(self, group: Group, is_first: bool) -> Chances:
        count, chances = len(group.names), {}
        rate, in_service = Number(group.rate), figure(1 - Number(group.rate))
        for out in range(count + 1):
            factors = [rate**out] if out else []
            factors += [in_service ** (count - out)] if out < count else []
            tree = product([math.comb(count, out), *factors])
            if tree.value:
                chances[out * group.size] = self._symbol(out * group.size, "p" if is_first else "b").equal_to(tree)
        return chances

    def _combined(self, chances: Chances, own: Chances) -> Chances:
        terms: dict[Fraction, list[Expr]] = defaultdict(list)
        for extra, factor in own.items():
            for out, earlier in chances.items():
                terms[out + extra].append(figure(earlier) * figure(factor))
        return {out: self._symbol(out).equal_to(total(terms[out])) for out in sorted(terms)}

    def _described(self, group: Group) -> Text:
        unit, size = party(group.names[0]), self.risk.power(group.size)
        words = "{unit} ({size}), which is out with probability {rate} and in with probability {rest}"
        return say(words, unit=unit, size=size, rate=group.rate, rest=1 - group.rate)

    def _binomial_words(self, group: Group) -> Text:
        names = [party(name) for name in group.names]
        units = (
            names
            if len(names) <= _MOST_NAMED
            else say("{unit} and {count} others", unit=names[0], count=len(names) - 1)
        )
        words = _IDENTICAL((self.risk, group), units=units, size=self.risk.power(group.size), rate=_Q.given(group.rate))
        if not self.sheet.first_time("binomial"):
            return words + say("Use the binomial distribution again.")
        k, n = symbol("k"), symbol("n")
        return words + say(
            "By the binomial distribution, {k} of {n} such units are out with probability {one_way}, "
            "times the number of ways of choosing them.",
            k=k,
            n=n,
            one_way=_Q**k * (1 - _Q) ** (n - k),
        )

    def _adding_words(self, group: Group) -> Text:
        if len(group.names) > 1:
            return say(
                "Combine these with the table so far: multiply the probabilities of each pair of outages, "
                "and add the products that have the same total."
            )
        words = say("Add {unit}.", unit=self._described(group))
        if self.sheet.first_time("adding a unit"):
            words += say(
                "Then {out} is out if it was so before and this unit is in, or if {less} was out before and this unit fails.",
                out=_X,
                less=_X - group.size,
            )
        return words

    def _firm_words(self) -> Text:
        failing = {name for group in self.outages.groups for name in group.names}
        firm = [
            name for name, unit in self.risk.system.scenario.generators.items() if name not in failing and unit.limit
        ]
        if not firm or len(self.risk.tables) > 1:
            return Text()
        return _FIRM((self.risk, firm), units=[party(name) for name in firm])

    def _cumulative_words(self) -> Text:
        if not self.sheet.first_time("cumulative probability"):
            return Text()
        words = "The cumulative probability {sum} of {out} or more being out adds up {chance} from the last row."
        return say(words, sum=symbol("F"), out=_X, chance=symbol("p"))

    def _head(self) -> list[Text]:
        power = self.risk.units.power
        out = say("Capacity out {out} ({unit})", out=_X, unit=power.text)
        chances = say("Probability {chance}", chance=symbol("p")), say("Cumulative {sum}", sum=symbol("F"))
        return [say("Units out"), out, say(headed("Available", power)), *chances]

    def _row(self, out: Fraction, counted: Group | None) -> list[Number | None]:
        available = None if self.installed is None else self.risk.power(self.installed - out)
        return [Number(out / counted.size) if counted else None, self.risk.power(out), available]

    def _plain_table(self, chances: Chances, counted: Group | None) -> Table:
        rows = ([*self._row(out, counted)[:2], None, Worked(each), None] for out, each in chances.items())
        return table(self._head(), rows)

    def _final_table(self, chances: Chances, counted: Group | None) -> Table:
        if [each.value for each in chances.values()] != list(self.outages.chances):
            raise Disagreement("the working does not find the outage table; please report this case as a fault")
        rows, below = [], list[Expr]()
        for row, (out, each) in reversed(list(enumerate(chances.items()))):
            below.append(each.given(each.value))
            summed = cumulative(self.outages, row, self.tag).equal_to(total(reversed(below)))
            rows.append([*self._row(out, counted), Worked(each), unaligned(summed)])
        is_tiny = min(self.outages.chances) <= _TOO_SMALL_TO_PRINT
        caption = say("A probability below one in a million million is printed as zero.") if is_tiny else Text()
        return table(self._head(), reversed(rows), caption=caption)

    def _abridge(self, wanted: Collection[str]) -> None:
        outages, words = self.outages, Text()
        if self.sheet.first_time("convolution"):
            words = say(
                "Add the units one at a time. With a unit of size {size}, the new probability is {rule}, "
                "where {before} is the old one for {out}, and {less} the old one for {smaller}.",
                size=symbol("c"),
                rule=Relation(symbol("p"), "=", (1 - _Q) * symbol("p", "in") + _Q * symbol("p", "out")),
                before=symbol("p", "in"),
                less=symbol("p", "out"),
                out=_X,
                smaller=_X - symbol("c"),
            )
        if outages.is_rounded:
            words += say("Round each unit's size to the nearest {step}.", step=self.risk.power(outages.step))
        words += _LEVELS(outages, count=sum(len(group.names) for group in outages.groups), levels=len(outages))
        named = [row for row in range(len(outages)) if outages.names[row] in wanted] if wanted else []
        named += self._rows_read()
        rows = (
            [
                *self._row(outages.outage(row), None),
                *(unaligned(each(outages, row, self.tag)) for each in (chance, cumulative)),
            ]
            for row in sorted({*sample_rows(outages), *named})
        )
        self.sheet.set_up(
            "table", words + self._cumulative_words(), table(self._head(), rows), aim="Build the outage table"
        )

    def _rows_read(self) -> list[int]:
        """Those whose cumulative probability the working of a load, or of a few periods, will quote."""
        read = [self.risk.first] if self.risk.is_one_load else [each for _, each in self.risk.by_period]
        rows = (self.outages.first_above(each.margin) for each in read if each.table is self.outages)
        return [row for row in rows if row < len(self.outages)]


def sample_rows(outages: OutageTable) -> list[int]:
    """The first row at or after each of a few round outages, up to those that are too unlikely to matter."""
    last = min(outages.first_rarer_than(_UNLIKELY), len(outages) - 1)
    levels = round_levels(outages.outage(last), _MOST_ROWS_SHOWN)
    return sorted({outages.first_above((math.ceil(level / outages.step) - 1) * outages.step) for level in levels})
