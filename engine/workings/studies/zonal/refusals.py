"""What is wrong with a part's zones or limits, and what a zonal market with redispatch cannot allow for."""

from collections.abc import Iterator

from workings.case.source.tree import place_of
from workings.errors import CaseError, Problem, listed, suggest
from workings.optimum.constraints import constraints_of
from workings.studies.market import check_market
from workings.studies.set_aside import refusals_of_keys
from workings.studies.zonal.options import Zonal
from workings.system.system import System


def check_fit(system: System, options: Zonal) -> None:
    """Raises CaseError with everything that the study would otherwise have to ignore or guess."""
    if not system.scenario.buses:
        raise CaseError("zonal groups the buses of a network, and the case has none; add buses and lines")
    faults = list(_zone_faults(system, options)) or list(_limit_faults(system, options))
    if problems := [*faults, *map(Problem, _unsuited(system))]:
        raise CaseError(*problems)
    check_market(system)


def _zone_faults(system: System, options: Zonal) -> Iterator[Problem]:
    buses, home = system.scenario.buses, dict[str, str]()
    for zone, own in options.zones.items():
        for bus in own:
            place = place_of(bus) or place_of(zone)
            if bus not in system.scenario.bus_names:
                yield Problem(f"zones.{zone}: there is no bus {bus}; {suggest(bus, buses)}", place)
            elif bus in home:
                yield Problem(f"zones.{zone}: bus {bus} is already in zone {home[bus]}; list it once", place)
            home.setdefault(bus, zone)
    if left := [bus for bus in buses if bus not in home]:
        which = f"bus {left[0]} is" if len(left) == 1 else f"buses {listed(left)} are"
        yield Problem(f"zones: {which} in no zone; put every bus in one", place_of(next(iter(options.zones))))


def _limit_faults(system: System, options: Zonal) -> Iterator[Problem]:
    zone_of, seen = options.zone_of, dict[tuple[str, str], str]()
    joined = {frozenset((zone_of[line.start], zone_of[line.end])) for line in system.periods[0].network.branches}
    for name in options.limits:
        pairs, fault = options.pairs_named(name), ""
        if len(pairs) != 1:
            fault = f"its name does not tell which two zones it joins; write X-Y, from {listed(list(options.zones))}"
        elif len(ends := frozenset(pairs[0])) == 1:
            fault = "the market sees no limit inside a zone; name two zones, or split this one"
        elif ends not in joined:
            fault = "no line joins these two zones, so they cannot trade directly; remove the limit, or add a line"
        elif seen.setdefault(pairs[0], name) != name:
            fault = f"{seen[pairs[0]]} already limits this trade; keep one"
        if fault:
            yield Problem(f"limits.{name}: {fault}", place_of(name))


def _unsuited(system: System) -> Iterator[str]:
    scenario, network = system.scenario, system.periods[0].network
    is_steered = not network.obeys_kirchhoff and network.chords
    yield from refusals_of_keys(
        "zonal",
        (is_steered, "flow_model", "the real flows round a loop obey Kirchhoff's laws"),
        (scenario.pricing != "marginal", "pricing", "each zone has a marginal price"),
        (scenario.spot, "spot", "an outside market cannot be redispatched (write it as a generator or a load)"),
        (scenario.contracts, "contracts", "contracts are not settled (study: settlement does that)"),
        (scenario.price_cap is not None, "price_cap", "prices are not capped"),
        (scenario.price_floor is not None, "price_floor", "prices have no floor"),
        (scenario.tax, "tax", "there is no tax"),
    )
    if any(unit.regulation for unit in scenario.generators.values()):
        yield "in zonal the redispatch is settled at cost, not by offers; set generators.*.regulation: null for this part"
    forced = (line.name for period in system.periods for line in period.network.branches if line.forced is not None)
    for name in dict.fromkeys(forced):
        yield f"in zonal the schedule decides the flows; set lines.{name}.flow: null for this part"
    for constraint in constraints_of(system):
        yield (
            f"zonal clears and redispatches energy alone, period by period, so it cannot allow for {constraint.name}; "
            "remove that for this part, or use study: market"
        )
