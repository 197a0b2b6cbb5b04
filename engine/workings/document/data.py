"""The data of a question as tables and sentences, and what a part changes in it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from workings.case.elements import Generator, Line, Load
from workings.case.fields import Curve
from workings.case.scenario import Scenario
from workings.maths.expr import Number, symbol
from workings.maths.units import EMISSION_FACTOR, PLAIN, Unit, Units
from workings.studies.market.annuity import annuity
from workings.system.model import System
from workings.working.steps import MOST_ROWS, Table, headed, left_out, table
from workings.working.text import Sayable, Text, listing, plain, say, sentences

Element = Generator | Load | Line


class Column(NamedTuple):
    label: str
    unit: Unit
    read: Callable[[Any], Sayable | None]
    absent: str = "none"


def _curve(curve: Curve | None, letter: str) -> Sayable | None:
    if curve is None:
        return None
    return curve.tree(symbol(letter)) if any(curve.coefficients[1:]) else curve[0]


def _steps(steps: Sequence[tuple[Fraction, Fraction]] | None, units: Units) -> Text | None:
    return (
        listing((say("{} at {}", Number(size, units.power), price) for size, price in steps), last=", ")
        if steps
        else None
    )


def _columns(section: str, scenario: Scenario) -> list[Column]:
    units = scenario.units
    power, price = units.power, units.price
    place = [
        Column("Bus", PLAIN, lambda e: e.bus if scenario.buses[1:] else None),
        Column("Owner", PLAIN, lambda e: e.owner),
    ]
    if section == "generators":
        return [
            *place,
            Column("Cost", units.money_rate, lambda g: _curve(g.cost, "P")),
            Column("Marginal cost", price, lambda g: _curve(g.marginal_cost, "P")),
            Column("Supply", power, lambda g: _curve(g.supply, "π")),
            Column("Offers", price, lambda g: _steps(g.offers, units)),
            Column("Minimum", power, lambda g: g.min or None),
            Column("Capacity", power, lambda g: g.capacity, "no limit"),
            Column(
                "Capacity cost",
                Unit("price", f"{units.currency}/{power.text} per hour"),
                lambda g: g.capacity_cost or None,
            ),
            Column("Emissions", EMISSION_FACTOR, lambda g: g.emissions or None),
        ]
    if section == "loads":
        return [
            *place,
            Column("Demand", power, lambda load: _curve(load.demand, "π")),
            Column("Inverse demand", price, lambda load: _curve(load.inverse_demand, "D")),
            Column("Bids", price, lambda load: _steps(load.bids, units)),
            Column("Value of lost load", price, lambda load: load.lost_load_value),
            Column("Falls above", price, lambda load: load.sensitive_above),
            Column("Falls by", Unit("other", f"{power.text} per {price.text}"), lambda load: load.sensitivity),
        ]
    has_reactances = any(line.reactance for line in scenario.lines.values())
    return [
        Column("Reactance", PLAIN, lambda line: line.reactance or (1 if has_reactances else None)),
        Column("Capacity", power, lambda line: line.capacity, "no limit"),
        Column("Forced flow", power, lambda line: line.flow),
        Column("Loss factor", Unit("other", f"per {power.text}"), lambda line: line.loss_factor or None),
        Column("Flow is the power", PLAIN, lambda line: line.loss_on if line.loss_factor else None),
        Column("Operator", PLAIN, lambda line: line.operator),
        Column(
            "Cost of building", PLAIN, lambda line: annuity(line.investment, units).terms if line.investment else None
        ),
    ]


_SECTIONS = {"generators": "Generator", "loads": "Load", "lines": "Line"}
Cells = dict[str, dict[str, Text]]  # by name and column


def _cells(system: System, section: str) -> tuple[list[Column], Cells]:
    scenario = system.scenario
    columns = _columns(section, scenario)
    cells: Cells = {}
    for name in list(getattr(scenario, section))[: MOST_ROWS + 1]:
        cells[name] = {}
        for column in columns:
            values = [column.read(getattr(period.scenario, section)[name]) for period in system.periods]
            texts = [plain(column.absent if value is None else value) for value in values]
            if any(value is not None for value in values):
                cells[name][column.label] = texts[0] if len(set(texts)) == 1 else listing(texts, last=", ")
        if section == "lines":
            cells[name] |= dict(zip(("From", "To"), map(plain, scenario.ends(name)), strict=True))
    ends = [Column(end, PLAIN, str) for end in ("From", "To")] if section == "lines" else []
    return [*ends, *columns], cells


def _table(system: System, section: str, names: Sequence[str] | None = None) -> Table:
    columns, cells = _cells(system, section)
    listed = list(cells if names is None else names)[:MOST_ROWS]
    used = [column for column in columns if any(column.label in cells[name] for name in listed)]
    rows = (
        [name, *(cells[name].get(c.label, "" if c.absent == "none" else c.absent) for c in used)] for name in listed
    )
    caption = left_out(len(getattr(system.scenario, section))) if names is None else ""
    return table([_SECTIONS[section], *(headed(c.label, c.unit) for c in used)], rows, caption=caption, is_given=True)


def _rules(system: System) -> dict[str, tuple[Text, str]]:
    """Each rule that is in force, with the words for its being lifted."""
    scenario, units = system.scenario, system.units
    rules: dict[str, tuple[Text, str]] = {}

    def prices(read: Callable[[Scenario], Fraction | None]) -> Text:
        values = [read(period.scenario) or Fraction(0) for period in system.periods]
        return listing(Number(value, units.price) for value in (values if len(set(values)) > 1 else values[:1]))

    if spot := scenario.spot:
        where = f" at bus {spot.bus}" if spot.bus and scenario.buses[1:] else ""
        if spot.buy_at is not None:
            rules["buy"] = (
                say(
                    "Any amount can be bought on the spot market{} for {}.",
                    where,
                    prices(lambda s: s.spot.buy_at if s.spot else None),
                ),
                "Nothing can be bought on the spot market.",
            )
        if spot.sell_at is not None:
            rules["sell"] = (
                say(
                    "Any amount can be sold on the spot market{} for {}.",
                    where,
                    prices(lambda s: s.spot.sell_at if s.spot else None),
                ),
                "Nothing can be sold on the spot market.",
            )
    if system.periods[0].network.chords:
        if scenario.flow_model == "transport":
            rules["model"] = say("Flows are limited only by the capacities of the lines (the transport model)."), ""
        else:
            equal = (
                ""
                if any(line.reactance for line in scenario.lines.values())
                else ", and all lines have the same reactance"
            )
            rules["model"] = say("Flows obey Kirchhoff's laws (the DC model){}.", equal), ""
    if any(line.loss_factor for line in scenario.lines.values()):
        rules["losses"] = (
            say(
                "A line with loss factor {} loses {} when its flow is {}.",
                symbol("K"),
                symbol("K") * symbol("F") ** 2,
                symbol("F"),
            ),
            "",
        )
    if scenario.pricing != "marginal":
        words = (
            "Each accepted offer is paid its own price (pay-as-bid)."
            if scenario.pricing == "pay_as_bid"
            else "One price is set to recover all operating and capacity costs."
        )
        rules["pricing"] = say(words), "Prices are set at the margin."
    if scenario.price_rule == "next":
        rules["rule"] = (
            say("Where a range of prices clears the market, the highest is taken."),
            "Where a range of prices clears the market, the lowest is taken.",
        )
    if scenario.carbon_price:
        rules["carbon"] = (
            say("Carbon costs {}.", Number(scenario.carbon_price, Unit("price", f"{units.currency}/t"))),
            "There is no carbon price.",
        )
    if scenario.price_cap is not None:
        rules["cap"] = say("The price is capped at {}.", prices(lambda s: s.price_cap)), "There is no price cap."
    if scenario.price_floor is not None:
        rules["floor"] = (
            say("The price may not fall below {}.", prices(lambda s: s.price_floor)),
            "There is no price floor.",
        )
    if scenario.tax:
        rules["tax"] = (
            say(
                "Energy is {} at {}.",
                "taxed" if scenario.tax > 0 else "subsidised",
                Number(abs(scenario.tax), units.price),
            ),
            "There is no tax.",
        )
    if scenario.slack:
        rules["slack"] = say("Bus {} is the reference bus.", scenario.slack), ""
    return rules


def _letters(system: System) -> Text:
    """What the letters in the tables' curves stand for."""
    scenario = system.scenario

    def sloping(elements: Mapping[str, Any], *fields: str) -> bool:
        return any(
            curve and any(curve.coefficients[1:])
            for e in elements.values()
            for curve in (getattr(e, f) for f in fields)
        )

    used = [
        (sloping(scenario.generators, "cost", "marginal_cost"), "P", f"a generator's output in {scenario.power_unit}"),
        (sloping(scenario.loads, "inverse_demand"), "D", f"a load's demand in {scenario.power_unit}"),
        (
            sloping(scenario.loads, "demand") or sloping(scenario.generators, "supply"),
            "π",
            f"the price in {scenario.units.price.text}",
        ),
    ]
    meanings = [say("{} is {}", symbol(letter), meaning) for is_used, letter, meaning in used if is_used]
    return say("{}.", listing(meanings)) if meanings else Text()


def describe(system: System) -> tuple[list[Table], Text]:
    tables = [_table(system, section) for section in _SECTIONS if getattr(system.scenario, section)]
    return tables, sentences([_letters(system), *(text for text, _ in _rules(system).values())])


def describe_changes(before: System, after: System) -> tuple[list[Table], Text]:
    """What a student must be told to get from one set of data to the other."""
    tables, texts = [], []
    for section in _SECTIONS:
        (columns, new), (_, old) = _cells(after, section), _cells(before, section)
        if removed := [name for name in old if name not in new]:
            texts.append(
                say(
                    "{} {} left out.",
                    listing(f"{'Line ' if section == 'lines' else ''}{name}" for name in removed),
                    "are" if removed[1:] else "is",
                )
            )
        kept = [name for name in new if name in old and new[name] != old[name]]
        facts = list(_changed_cells(section, columns, {name: (old[name], new[name]) for name in kept}, old))
        added = [name for name in new if name not in old]
        if len(facts) <= 4:
            texts += facts
        else:
            added = [name for name in new if name in added or name in kept]
        if added:
            texts.append(say("The table gives the {} that are new or changed.", section))
            tables.append(_table(after, section, added))
    old_rules, new_rules = _rules(before), _rules(after)
    texts += [text for key, (text, _) in new_rules.items() if old_rules.get(key, (None,))[0] != text]
    texts += [plain(lifted) for key, (_, lifted) in old_rules.items() if key not in new_rules]
    return tables, sentences([*texts, _letters(after) if _letters(after) != _letters(before) else Text()])


def _changed_cells(
    section: str,
    columns: Sequence[Column],
    pairs: Mapping[str, tuple[dict[str, Text], dict[str, Text]]],
    everyone: Cells,
) -> Iterator[Text]:
    kind = "line " if section == "lines" else ""
    for column in columns:
        changed = {
            name: new.get(column.label)
            for name, (old, new) in pairs.items()
            if old.get(column.label) != new.get(column.label)
        }
        label = column.label.lower()
        if changed and not any(changed.values()):
            if column.label == "Capacity" and len(changed) == sum("Capacity" in cells for cells in everyone.values()):
                yield say("The {} have no limits.", section)
            elif not any(pairs[name][1].keys() - pairs[name][0].keys() for name in changed):
                yield say(
                    "There is no {} for {}{}.",
                    "limit" if column.label == "Capacity" else f"“{label}”",
                    kind,
                    listing(changed),
                )
            continue
        for value in dict.fromkeys(changed.values()):
            names = listing(name for name in changed if changed[name] == value)
            amount = (value + plain(column.unit.text)) if value else plain(column.absent)
            if column.label.startswith(("Falls", "Flow is")):
                yield say(
                    "For {}{}, {} {}.", kind, names, "demand " + label if section == "loads" else "the " + label, amount
                )
            else:
                yield say(
                    "The {} of {}{} {} {}.",
                    label,
                    kind,
                    names,
                    "are" if label in ("offers", "bids", "emissions") else "is",
                    amount,
                )
