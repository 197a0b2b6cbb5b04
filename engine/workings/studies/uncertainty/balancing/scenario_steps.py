"""The real-time market in the working: a few scenarios in full, more as a table, and many in summary."""

from collections.abc import Collection, Sequence
from itertools import groupby

from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_COLUMNS, MOST_ROWS, Worked, headed, in_slices, left_out, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Number, Symbol, symbol
from workings.maths.units import RATIO
from workings.optimum.programme import ZERO
from workings.studies.uncertainty.balancing.merit_steps import OpenPrice, work_zone, zone_imbalance
from workings.studies.uncertainty.balancing.network_steps import state_congestion, work_loop, work_real_flows
from workings.studies.uncertainty.balancing.real_time import Action
from workings.studies.uncertainty.balancing.results import TOPICS, found_in, within
from workings.studies.uncertainty.balancing.view import Scene
from workings.system.network import Branch

_MOST_PRICE_LEVELS = 12
_IN_THE_MAIN_TABLE = ("imbalance", "balancing_cost")


def work_scenario(sheet: Sheet, scene: Scene, needed: Collection[str], rule: OpenPrice) -> set[str]:
    """`needed` has the stems that are wanted of it. Returns those that it has found."""
    real, network = scene.real, scene.real.period.network
    with sheet.section(f"scenario {scene.name}", f"Scenario {scene.name}"):
        between: list[Branch] = []
        if real.zones is None:
            work_loop(sheet, scene)
        elif len(real.zones) == 1:
            work_zone(sheet, scene, network.buses, scene.imbalance, rule)
        else:
            between = [line for line in network.branches if any(line.leaving(zone) for zone in real.zones)]
            _work_zones(sheet, scene, real.zones, between, rule)
        is_checked = real.stages.system.is_hand_sized and any(line.capacity is not None for line in network.branches)
        has_flows = "flow" in needed or is_checked
        extras = {"output", *needed} if has_flows else set(needed)
        _work_results(sheet, scene, extras)
        if has_flows:
            work_real_flows(sheet, scene, between)
    return {"imbalance", "regulation", "demand", "unserved", "balancing_price", "balancing_cost", *extras}


def _work_zones(
    sheet: Sheet, scene: Scene, zones: Sequence[list[str]], between: Sequence[Branch], rule: OpenPrice
) -> None:
    sheet.calculation("imbalance", "Find the imbalance of the whole system.", scene.imbalance, aim="Find the imbalance")
    if between:
        state_congestion(sheet, scene, between, say("So each side is balanced alone, with what it exports as load."))
    else:
        sheet.set_up("islands", "Buses that no line joins are balanced alone.")
    for zone in zones:
        with sheet.section(f"bus {zone[0]}"):
            work_zone(sheet, scene, zone, zone_imbalance(scene, zone), rule)


def _work_results(sheet: Sheet, scene: Scene, needed: Collection[str]) -> None:
    data = scene.real.period.scenario
    changes = [*scene.regulation.values(), scene.all_of(Action.SHED)]
    changes += [scene.all_of(Action.SPILL)] if "spill" in needed else []
    changes += map(scene.output, data.generators) if "output" in needed else []
    changes += map(scene.served, data.loads)
    reason = say("That gives these results.")
    if sheet.first_time("regulation"):
        reason = say("A generator's regulation {letter:sym} is its real output less its schedule.", letter=symbol("ΔP"))
    sheet.calculation("changes", reason, *changes, aim="Find each change from the schedule")
    sheet.calculation(
        "cost", _cost_words(sheet) or say("Find the balancing cost."), scene.cost, aim="Find the balancing cost"
    )


def _cost_words(sheet: Sheet) -> Text:
    if not sheet.first_time("balancing cost"):
        return Text()
    return say(
        "The balancing cost {letter:sym} counts each change at its own price, and a cut in output as a saving.",
        letter=symbol("B"),
    )


def tabulate(sheet: Sheet, scenes: Sequence[Scene], needed: Sequence[Entry], lead: Text) -> None:
    """A row for each scenario, and then a grid for each other kind of result that is needed."""
    units, shown = scenes[0].day.units, scenes[:MOST_ROWS]
    has_one_price = all(scene.real.has_one_price for scene in scenes)
    head = [
        "Scenario",
        headed("Imbalance", units.power),
        "Offers taken",
        headed("Price", units.price),
        headed("Balancing cost", units.money_rate),
    ]
    rows = (
        [
            scene.name,
            Worked(scene.imbalance),
            listing(scene.actions, last=", ") or "none",
            scene.price("") if has_one_price else None,
            Worked(scene.cost),
        ]
        for scene in shown
    )
    grid = table(head, rows, caption=left_out(len(scenes)))
    sheet.decision("scenarios", lead + _cost_words(sheet), grid, aim="Balance each scenario")
    skipped = (*_IN_THE_MAIN_TABLE, *(["balancing_price"] if has_one_price else []))
    symbols = {(stem, within(scene, name)): each for scene in shown for stem, name, each in found_in(scene)}
    for stem, entries in groupby(needed, lambda entry: entry.stem):
        own = {entry.name: symbols[stem, entry.name] for entry in entries if (stem, entry.name) in symbols}
        if stem not in skipped and own:
            show_grid(sheet, stem, own)


def show_grid(sheet: Sheet, stem: str, symbols: dict[str, Symbol]) -> None:
    """One kind of result, with a row for each scenario. The keys are the results' names."""
    places = {(name.partition(".")[0], name.partition(".")[2]): each for name, each in symbols.items()}
    scenarios, names = (list(dict.fromkeys(place[n] for place in places)) for n in (0, 1))
    topic, unit = TOPICS[stem], next(iter(symbols.values())).unit
    prefix = "Bus " if stem == "balancing_price" else ""

    def cell(scenario: str, name: str) -> Worked | str:
        return Worked(places[scenario, name], is_bare=True) if (scenario, name) in places else "–"

    grids = (
        table(
            ["Scenario", *(prefix + name if name else topic.label for name in some)],
            ([scenario, *(cell(scenario, name) for name in some)] for scenario in scenarios[:MOST_ROWS]),
            caption=f"{headed(topic.label, unit)}. {left_out(len(scenarios))}".rstrip(". "),
        )
        for some in in_slices(list(filter(None, names)) or names, MOST_COLUMNS)
    )
    sheet.calculation(
        stem, say("The {noun} follows in each scenario.", noun=topic.words), *grids, aim=f"Find the {topic.words}"
    )


def summarise(sheet: Sheet, scenes: Sequence[Scene], means: Sequence[Symbol], example: Scene | None) -> None:
    """How likely each balancing price is, if there are few, and the expected values."""
    chances, units = scenes[0].real.stages.chances, scenes[0].day.units
    reason = say("The {count} scenarios are all balanced in this way.", count=str(len(scenes)))
    if example:
        reason = say("That scenario costs {cost} to balance.", cost=example.cost) + reason
    levels: dict[float, list[Scene]] = {}
    for scene in scenes:
        levels.setdefault(round(float(scene.price(scene.day.period.network.buses[0]).value), 6), []).append(scene)
    if len(levels) <= _MOST_PRICE_LEVELS and all(scene.real.has_one_price for scene in scenes):
        rows = (
            [
                Number(alike[0].price("").value, units.price),
                str(len(alike)),
                Number(sum((chances[s.name].value for s in alike), ZERO), RATIO),
            ]
            for _, alike in sorted(levels.items())
        )
        sheet.exhibit(
            "prices", reason, table([headed("Balancing price", units.price), "Scenarios", "Probability"], rows)
        )
        reason = Text()
    if means:
        reason += say("Weighting each by its probability gives the expected values.")
        sheet.calculation("means", reason, *means, aim="Weight each scenario by its probability")
