"""The most or the least load that can be served, argued from the limits alone. Cost plays no part in it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.condition import in_figures
from workings.derivation.mentions import lines, parties
from workings.derivation.sheet import Sheet
from workings.derivation.steps import table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Relation, Symbol, balance, magnitude, total
from workings.solution.solve_for.lifting import Unliftable
from workings.solution.solve_for.search import Threshold
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.steps.flows import show_within_limits, work_flows
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View
from workings.system.blocks import Role
from workings.system.network import Branch
from workings.system.system import FixedLoad

_ALL_AT_LIMIT = Claim(
    "solve-for.all-at-limit",
    "Cost plays no part. The load is {most} when every unit is at its {limit}.",
    when="at the threshold each generator's output is at that limit",
)
_ONLY_WAY_IN = Claim(
    "solve-for.only-way-in",
    "Cost plays no part. The load is greatest when {line} brings in all that it can, and any unit on the load's side "
    "of it is at its capacity.",
    when="at the threshold the line is full, and no unit that could serve the load without it has room",
)
_LEAST_LOADING = Claim(
    "solve-for.least-loading",
    "So the most is served by taking power first from the units that load {line} least, until it is full.",
    when="at the threshold the line is full, and no unit is above its minimum while one with a lower factor has room",
)


class _Unit(NamedTuple):
    name: str
    bus: str
    output: Symbol
    low: Fraction
    high: Fraction | None


class _Served(NamedTuple):
    """A plain market at the threshold, and the load that is sought."""

    threshold: Threshold
    view: View
    load: FixedLoad
    units: Sequence[_Unit]

    @staticmethod
    def of(threshold: Threshold) -> "_Served | None":
        outcome, unknown = threshold.outcome, threshold.unknown
        if not unknown.seeks_limit or unknown.question.part.study_name != "market":
            return None
        if not isinstance(outcome, MarketOutcome) or outcome.features or len(outcome.views) > 1:
            return None
        view = outcome.views[0]
        period, network = view.period, view.period.network
        if (
            len(network.islands) > 1
            or network.is_lossy
            or any(e.forced is not None or e.shift for e in network.branches)
        ):
            return None
        load = _load_sought(threshold, view)
        if load is None or any(block.role is not Role.GENERATOR for block in period.blocks):
            return None
        return _Served(threshold, view, load, [_unit(view, name) for name in period.scenario.generators])

    @property
    def other_loads(self) -> list[FixedLoad]:
        return [load for load in self.view.period.fixed if load != self.load and load.demand]


def _load_sought(threshold: Threshold, view: View) -> FixedLoad | None:
    """The one load that equals the unknown, if nothing else in the market depends on it."""
    unknown = threshold.unknown
    others = (each for each in unknown.probes.values() if each.setting and each.value != threshold.value)
    probe = next(others, None)
    if probe is None or probe.setting is None:
        return None
    there, here = probe.setting.system.periods[0], threshold.setting.system.periods[0]
    if (there.blocks, there.network.branches, len(there.fixed)) != (
        here.blocks,
        here.network.branches,
        len(here.fixed),
    ):
        return None
    moved = [(old, new) for old, new in zip(view.period.fixed, there.fixed, strict=True) if old != new]
    return moved[0][0] if [(old.demand, new.demand) for old, new in moved] == [(threshold.value, probe.value)] else None


def _unit(view: View, name: str) -> _Unit:
    blocks = view.period.blocks_of(name)
    highs = [block.high for block in blocks if block.high is not None]
    high = sum(highs, Fraction(0)) if len(highs) == len(blocks) else None
    return _Unit(name, blocks[0].bus, view.element(name), sum((block.low for block in blocks), Fraction(0)), high)


def work_by_capacity(sheet: Sheet, threshold: Threshold) -> Text:
    """Returns the words for the limit. Raises Unliftable unless the units' limits, or those and one line, settle it."""
    served = _Served.of(threshold)
    if served is None:
        raise Unliftable
    rises = threshold.unknown.direction > 0
    if all(unit.output.value == (unit.high if rises else unit.low) for unit in served.units):
        return _by_totals(sheet, served, rises)
    network = served.view.period.network
    if rises and network.branches and (network.obeys_kirchhoff or not network.chords):
        factors = Factors.of(network, served.load.bus)
        for line in served.view.full_lines:
            if last := _last_taken(served, factors, line):
                is_only_limit = sum(each.capacity is not None for each in network.branches) == 1
                if is_only_limit and line.name in network.radial:
                    return _by_import(sheet, served, line)
                return _by_one_line(sheet, served, line, last)
    raise Unliftable


def _by_totals(sheet: Sheet, served: _Served, rises: bool) -> Text:
    view, limit = served.view, say("capacity" if rises else "minimum")
    words = _ALL_AT_LIMIT(served.threshold, most=say("greatest" if rises else "least"), limit=limit)
    outputs = [unit.output.equal_to(view.power(unit.output.value)) for unit in served.units]
    sheet.decision("at-limits", words, *outputs, aim="See that every unit must be at a limit")
    _close(sheet, served, outputs, None)
    return say("every unit is at its {limit}", limit=limit)


def _by_import(sheet: Sheet, served: _Served, line: Branch) -> Text:
    """A line that is the only way in needs no transfer factors."""
    view, name = served.view, lines(line.name)
    area = view.period.network.without([line]).island_of(served.load.bus).buses
    outputs = [unit.output.equal_to(view.power(unit.output.value)) for unit in served.units if unit.bus in area]
    words = _ONLY_WAY_IN((served.threshold, line.name, served.load.bus), line=name)
    sheet.decision("at-limits", words, *outputs, aim="See that the line must be full, and the local units at capacity")
    supply = [*outputs, view.power(magnitude(view.flow(line).value))]
    rest = [view.fixed(load) for load in served.other_loads if load.bus in area]
    load = served.threshold.entry.symbol.equal_to(balance(supply, rest))
    sheet.calculation("equation", "Supply equals demand on that side.", load, aim="Find the load from the balance")
    return say("{line} is full" + (", and every unit on the load's side is at its capacity" * bool(outputs)), line=name)


def _loading(served: _Served, factors: Factors, line: Branch, bus: str) -> Expr:
    """The flow, in the direction in which the line fills, for each unit of power from a bus to the load."""
    return factors(line, bus, served.view.direction(line))


def _last_taken(served: _Served, factors: Factors, line: Branch) -> list[_Unit]:
    """The units that fill the line; none unless those that load it less are at capacity, and the rest at minimum."""
    loading = {unit: _loading(served, factors, line, unit.bus).value for unit in served.units}
    least = min((factor for unit, factor in loading.items() if unit.output.value != unit.high), default=0)
    if least <= 0 or any(factor > least and unit.output.value != unit.low for unit, factor in loading.items()):
        return []
    return [unit for unit, factor in loading.items() if factor == least]


def _by_one_line(sheet: Sheet, served: _Served, line: Branch, last: Sequence[_Unit]) -> Text:
    view, name = served.view, lines(line.name)
    factors = derive_factors(sheet, view.period.network, served.load.bus, view.units.power_unit)

    def loading(bus: str) -> Expr:
        return _loading(served, factors, line, bus)

    units = sorted(served.units, key=lambda unit: loading(unit.bus).value)
    start, end = (line.start, line.end)[:: view.direction(line)]
    words = say(
        "Cost plays no part: the limit is {line}, from bus {start} to bus {end}. "
        "Each {unit} that a unit sends to the load adds its transfer factor to that flow.",
        line=name,
        start=start,
        end=end,
        unit=view.units.power_unit,
    )
    words += _LEAST_LOADING((served.threshold, line.name, served.load.bus), line=name)
    rows = [[unit.name, loading(unit.bus), _use(unit, last)] for unit in units]
    order = table(["Generator", "Transfer factor", "Output"], rows)
    sheet.decision("least-loading", words, order, aim="Rank the units by how much they load the line")

    held = {unit: unit.output.equal_to(view.power(unit.output.value)) for unit in units if unit not in last}
    rest = total(
        [
            *(loading(unit.bus) * output for unit, output in held.items() if loading(unit.bus).value),
            *(-(loading(e.bus) * view.fixed(e)) for e in served.other_loads if loading(e.bus).value),
        ]
    )
    names, factor, limit = (
        [unit.name for unit in last],
        loading(last[0].bus),
        view.power(magnitude(view.flow(line).value)),
    )
    filling = view.symbol("P", "+".join(names), unit=view.units.power, value=total(u.output for u in last).value)
    equation = Relation(total([factor * filling.given(None), in_figures(rest)]), "=", limit)
    filling = filling.equal_to((limit - rest) / factor)
    words = say("Set the flow equal to the limit, to find the most that can come from {units}.", units=parties(*names))
    sheet.calculation("fill", words, *held.values(), equation, filling, aim="Fill the line to its limit")
    _close(sheet, served, [*held.values(), filling], line)
    return say("{line} is full, and no other dispatch would load it less", line=name)


def _use(unit: _Unit, last: Sequence[_Unit]) -> Text:
    if unit in last:
        return say("what the line allows")
    return say("its capacity" if unit.output.value == unit.high else "its minimum" if unit.low else "none")


def _close(sheet: Sheet, served: _Served, outputs: Sequence[Symbol], full: Branch | None) -> None:
    """The balance gives the load. Any line that the argument left out must be able to carry that dispatch."""
    view, network = served.view, served.view.period.network
    load = served.threshold.entry.symbol.equal_to(balance(outputs, list(map(view.fixed, served.other_loads))))
    sheet.calculation("equation", "Supply equals demand.", load, aim="Find the load from the balance")
    if others := [line for line in network.branches if line.capacity is not None and line != full]:
        draft = sheet.draft()
        work_flows(draft, view, network)
        show_within_limits(draft, view, others)
        sheet.adopt(draft.steps, [draft])
