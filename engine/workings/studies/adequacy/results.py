"""The results of an adequacy study. The working finds one measure of time and one of energy, and the rest follow by formula."""

from collections.abc import Iterator
from typing import NamedTuple

from workings.derivation.ledger import Ledger, Topic
from workings.derivation.steps import Worked
from workings.maths.expr import Name, Number, Symbol, figure, symbol, total
from workings.maths.units import HOURS, RATIO, Unit
from workings.studies.adequacy.outage_table import OutageTable
from workings.studies.adequacy.risk import MOST_PERIODS_WORKED, Risk
from workings.studies.duration import HOURS_A_YEAR, a_year
from workings.system.load_duration import ZERO

OF_THE_TABLE = ("outage_probability", "cumulative_probability")
_DAYS_IN_A_YEAR = 365
_MOST_ROWS_IN_FULL = 20_000
_NEGLIGIBLE = 1e-12  # the chance of all the rows together that a longer table leaves out of the results
_LOLP, _LOLE, _EENS = "loss-of-load probability", "loss-of-load expectation", "expected energy not served"
_TOPICS = {
    "outage_probability": Topic("Probability of each outage", noun="probability of each outage"),
    "cumulative_probability": Topic("Cumulative probability", noun="cumulative probability of each outage"),
    "hours_lost": Topic("Expected hours lost", noun="expected number of hours lost", best=-1),
    "energy_lost": Topic("Expected energy lost", best=-1),
    "lolp": Topic(
        "LOLP",
        f"The {_LOLP} (LOLP) is the share of all the time for which load is expected to be lost.",
        noun=_LOLP,
        best=-1,
    ),
    "lole": Topic("LOLE", f"The {_LOLE} (LOLE) is the LOLP times the hours in a year.", noun=_LOLE, best=-1),
    "lole_days": Topic(
        "LOLE in days",
        f"If each load is the peak of a day, the {_LOLE} is the LOLP times the days in a year.",
        noun=f"{_LOLE} in days",
        best=-1,
    ),
    "shortfall": Topic(
        "Expected shortfall",
        "The expected shortfall {symbol} is the load not served, averaged over all the time.",
        best=-1,
    ),
    "eens": Topic(
        "EENS", f"The {_EENS} (EENS) is the expected shortfall times the hours in a year.", noun=_EENS, best=-1
    ),
    "mean_load": Topic("Mean load", "The mean load {symbol} weights each load by how long it lasts."),
    "eir": Topic(
        "EIR",
        "The energy index of reliability (EIR) is the share of the energy demanded that is served: "
        "one less the expected shortfall over the mean load.",
        noun="energy index of reliability",
        best=1,
    ),
    "lost_load_cost": Topic(
        "Expected cost of lost load", "Each unit of energy not served costs the value of lost load."
    ),
}


class Roots(NamedTuple):
    """What the working finds: hours and energy if the loads are given by the hour, and else a share and a power."""

    time: Symbol
    energy: Symbol


def roots_of(risk: Risk) -> Roots:
    units = risk.units
    if risk.hours is None:
        return Roots(symbol("LOLP", unit=RATIO).given(risk.lolp), symbol("U", unit=units.power).given(risk.shortfall))
    time, energy = symbol("H", unit=HOURS), symbol("W", unit=units.energy)
    if risk.is_a_year:
        time, energy = symbol("LOLE", unit=HOURS_A_YEAR), symbol("EENS", unit=a_year(units.energy))
    return Roots(time.given(risk.hours * risk.lolp), energy.given(risk.hours * risk.shortfall))


def _name(letter: str, table: OutageTable, row: int, tag: str) -> Name:
    return Name(letter, (table.names[row], tag) if tag else (table.names[row],))


def chance(table: OutageTable, row: int, tag: str = "") -> Symbol:
    return Symbol(_name("p", table, row, tag), table.chances[row], RATIO)


def cumulative(table: OutageTable, row: int, tag: str = "") -> Symbol:
    return Symbol(_name("F", table, row, tag), table.or_more(row), RATIO)


def unaligned(result: Symbol) -> Worked:
    """A cell with no arithmetic and its own digits. In a column that shares its decimals, a small chance would be nought."""
    return Worked(result.equal_to(figure(result if result.definition is None else result.definition, result.unit)))


def tables_by_period(risk: Risk) -> Iterator[tuple[OutageTable, str, str]]:
    """Each table with its subscript and the first period that has it. A lone table needs neither."""
    for table in risk.tables:
        period = next(p for p, each in zip(risk.system.periods, risk.stretches, strict=False) if each.table is table)
        yield (table, period.tag, period.name) if len(risk.tables) > 1 else (table, "", "")


def _enter_table(ledger: Ledger, risk: Risk, stem: str) -> None:
    make = chance if stem == "outage_probability" else cumulative
    for table, tag, period in tables_by_period(risk):
        count = table.first_rarer_than(_NEGLIGIBLE) if len(table) > _MOST_ROWS_IN_FULL else len(table)
        for row in range(count):
            result = make(table, row, tag)
            ledger.add(stem, result, result.name.sub[0], period)


def ledger_of(risk: Risk, roots: Roots) -> Ledger:
    ledger = Ledger(dict(_TOPICS))
    for stem in OF_THE_TABLE:
        _enter_table(ledger, risk, stem)
    if risk.has_load:
        _enter_time(ledger, risk, roots.time)
        _enter_energy(ledger, risk, roots.energy)
    return ledger


def _enter_time(ledger: Ledger, risk: Risk, root: Symbol) -> None:
    for period, stretch in risk.by_period:
        ledger.add("lolp", symbol("LOLP", period.tag, unit=RATIO).given(stretch.lolp), period=period.name)
    lolp = root
    if risk.hours:
        ledger.add("lole" if risk.is_a_year else "hours_lost", root)
        ledger.add("hours_lost", root)
        lolp = symbol("LOLP", unit=RATIO).equal_to(root / risk.hours)
    ledger.add("lolp", lolp)
    if not risk.is_a_year:
        ledger.add("lole", symbol("LOLE", unit=HOURS_A_YEAR).equal_to(risk.year * lolp))
    ledger.add("lole_days", symbol("LOLE", "days", unit=Unit("time", "days/year")).equal_to(_DAYS_IN_A_YEAR * lolp))


def _mean_load(risk: Risk) -> Symbol:
    power, span = risk.power, risk.hours or 1
    mean = symbol("D", "mean", unit=risk.units.power)
    if len(risk.stretches) > MOST_PERIODS_WORKED:
        return mean.equal_to(power(sum((each.share * (each.high + each.low) / 2 for each in risk.stretches), ZERO)))
    loads = (power(s.high) if s.high == s.low else (power(s.high) + power(s.low)) / 2 for s in risk.stretches)
    return mean.equal_to(total(span * s.share * load for s, load in zip(risk.stretches, loads, strict=True)) / span)


def _enter_energy(ledger: Ledger, risk: Risk, root: Symbol) -> None:
    units, shortfall = risk.units, root
    for period, stretch in risk.by_period:
        ledger.add("shortfall", symbol("U", period.tag, unit=units.power).given(stretch.shortfall), period=period.name)
    if risk.hours:
        ledger.add("eens" if risk.is_a_year else "energy_lost", root)
        ledger.add("energy_lost", root)
        shortfall = symbol("U", unit=units.power).equal_to(root / risk.hours)
    ledger.add("shortfall", shortfall)
    if not risk.is_a_year:
        ledger.add("eens", symbol("EENS", unit=a_year(units.energy)).equal_to(risk.year * shortfall))
    if (mean := ledger.add("mean_load", _mean_load(risk))).value > 0:
        ledger.add("eir", symbol("EIR", unit=RATIO).equal_to(1 - shortfall / mean))
    if (value := risk.lost_load_value) is not None:
        cost = symbol("C", "lost", unit=a_year(units.money))
        ledger.add("lost_load_cost", cost.equal_to(Number(value, units.price) * ledger("eens")))
