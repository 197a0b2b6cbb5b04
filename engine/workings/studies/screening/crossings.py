"""The working of the screening curves: the cost lines, where neighbours cross, and the load at each crossing."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from workings.derivation.citations import cited_figures
from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet, Source
from workings.derivation.text import Text, listing, say, sentences
from workings.errors import Disagreement
from workings.maths.expr import Relation, Symbol, symbol
from workings.studies.screening.cost_lines import Plant
from workings.studies.screening.mix import Mix
from workings.system.system import System

_SHARE = symbol("t")
_DOMINATED = Claim(
    "screening.dominated",
    "Rule out {plants}, since {rival} costs no more to build and no more to run.",
    when="the rival's line is nowhere above any of theirs",
)
_ORDER = Claim(
    "screening.order",
    "From the dearest to run to the cheapest, the order is {plants}.",
    when="each is cheaper to run than the one before, and dearer to build",
)
_OVERTAKEN = Claim(
    "screening.overtaken",
    "Rule out {plant}: it would take over at {start:eq}, but {rival} already matches it at {end:eq}.",
    when="its line is nowhere below all the others, and the second share is no more than the first",
)
_TOO_LATE = Claim(
    "screening.too-late",
    "Rule out {plant}: it would take over only at {start:eq}, so even running all the time it is no cheaper than {rival}.",
    when="its line is nowhere below all the others, nor below the rival's at a share of 1, and the share is at least 1",
)
_LOWEST = Claim(
    "screening.lowest", "So the lowest line is that of {ranges}.", when="each line is the lowest over its range"
)
_ALWAYS_LOWEST = Claim(
    "screening.always-lowest", "So the line of {plant} is the lowest throughout.", when="no line is below it anywhere"
)
_SAME_LINES = Claim(
    "screening.same-lines", "The screening curves are those of {source}.", when="that part states these same lines"
)
_ON_A_STEP = Claim(
    "screening.on-a-step",
    "At {share:eq} the curve has a step, on which two choices cost the same. Give it to the one that is cheaper to build.",
    when="the load jumps at that share, and the two lowest lines cross there",
)
_ONE_BAND = Claim(
    "screening.one-band",
    "All the load, up to its peak of {peak}, is one band, served by {plant}.",
    when="that is the greatest load, and the plant's capacity",
)
_EMPTY_BAND = Claim(
    "screening.empty-band",
    "The load is level while the line of {plant} is lowest, so that band is empty.",
    when="the load is the same at every share at which that line is lowest",
)


def work_envelope(sheet: Sheet, mix: Mix, system: System) -> None:
    """Finds the lowest line by rounds: cross the neighbours, rule out a plant that is never lowest, and cross again."""
    sheet.principle(
        "principle",
        _principle(sheet, mix),
        aim="Use the plant whose screening curve is lowest at each share of the time",
    )
    _state_lines(sheet, mix, system)
    plants = _rule_out_dominated(sheet, mix)
    shown: set[Symbol] = set()
    while True:
        crossings = [mix.crossing(first, second) for first, second in pairwise(plants)]
        if new := [each for each in crossings if each not in shown]:
            reason = say("Cross the lines that are now neighbours.") if shown else _crossing_rule(sheet, plants)
            sheet.set_up("crossings", reason, *new, aim="Find where the screening curves cross")
            shown.update(new)
        unused = _never_lowest(mix, plants, crossings)
        if unused is None:
            break
        plant, words = unused
        sheet.decision(f"unused.{plant.subscript}", words, aim="Rule out any plant that is never the cheapest")
        plants.remove(plant)
    if plants != [band.plant for band in mix.bands]:
        raise Disagreement("the working does not find the lowest cost lines; please report this case as a fault")
    if len(mix.plants) > 1:
        sheet.decision("lowest", _lowest_words(mix), aim="Say which plant is the cheapest over each range")


def cite_envelope(sheet: Sheet, mix: Mix, source: Source) -> None:
    words = _SAME_LINES(mix, source=source)
    if mix.crossings:
        words += say("They cross at {shares}.", shares=cited_figures(source, mix.crossings))
    sheet.set_up("cost-lines", words)


def work_levels(sheet: Sheet, mix: Mix) -> None:
    if not mix.levels:
        plant = mix.bands[0].plant
        if not plant.is_shedding:
            peak = mix.power(mix.duration.load(Fraction(0)))
            sheet.decision(
                "one-band",
                _ONE_BAND((mix, plant), plant=plant.who, peak=peak),
                aim="Give each band of load to the plant that is cheapest for it",
            )
        return
    reason = say("Read the load {load} at each crossing from the load-duration curve.", load=symbol("L"))
    if sheet.first_time("band of load"):
        reason += say("The plant that takes over there serves the band of load just below that level.")
        reason += say("The top band reaches up to the peak load.") if not mix.bands[0].plant.is_shedding else Text()
    steps = [each for each in mix.crossings if mix.duration.step_at(Fraction(each.value))]
    reason += sentences(_ON_A_STEP(mix, share=each) for each in steps)
    sheet.calculation("levels", reason, *mix.levels, aim="Read the load at each crossing from the load-duration curve")
    empty = [band for band in mix.bands if not mix.capacity(band.plant).value]
    if empty:
        sheet.decision(
            "empty-bands",
            sentences(_EMPTY_BAND((mix, band), plant=band.plant.who) for band in empty),
            aim="Look for an empty band",
        )


def _principle(sheet: Sheet, mix: Mix) -> Text:
    if not sheet.first_time("screening curves"):
        return say("Again, use screening curves.")
    return say(
        "Use screening curves. Each {unit} of load lasts for some share {share} of the time, and should be served by "
        "the plant that is cheapest for that share: cheap to build if the share is small, and cheap to run if it is large.",
        unit=mix.units.power_unit,
        share=_SHARE,
    )


def _state_lines(sheet: Sheet, mix: Mix, system: System) -> None:
    scenario, reason = system.scenario, Text()
    if raised := [line for plant in mix.generators if (line := mix.with_carbon(plant))]:
        sheet.calculation(
            "carbon",
            "Add the carbon price times the plant's emissions to its marginal cost.",
            *raised,
            aim="Add the carbon price to the marginal costs",
        )
    has_limits = scenario.lines or any(each.limit is not None for each in scenario.generators.values())
    if has_limits and sheet.first_time("mix from nothing"):
        reason = say(
            "The mix is built from nothing and in one place, so set aside any capacities and lines in the data."
        )
    if sheet.first_time("cost line"):
        reason += say(
            "The hourly cost {cost} of a {unit} is its capacity cost, plus its marginal cost times {share}.",
            cost=symbol("c"),
            unit=mix.units.power_unit,
            share=_SHARE,
        )
    else:
        reason += say("Write down the cost lines.")
    if mix.shedding and sheet.first_time("shedding as plant"):
        reason += say("Load shedding is like a plant that costs nothing to build, and the value of lost load to run.")
    lines = (
        Relation(symbol("c", each.subscript), "=", each.standing + mix.running(each) * _SHARE) for each in mix.plants
    )
    sheet.set_up("cost-lines", reason, *lines, aim="Write each plant's cost in terms of the share of time that it runs")


def _rule_out_dominated(sheet: Sheet, mix: Mix) -> list[Plant]:
    """The plants that no other beats on both costs, the dearest to run first. Of two alike, the first listed stays."""
    kept, beaten = list[Plant](), dict[Plant, list[Plant]]()
    for plant in sorted(mix.plants, key=lambda each: (each.running, each.standing)):
        if kept and kept[-1].standing <= plant.standing:
            beaten.setdefault(kept[-1], []).append(plant)
        else:
            kept.append(plant)
    words = sentences(
        _DOMINATED((plants, rival), plants=[plant.who for plant in plants], rival=rival.who)
        for rival, plants in beaten.items()
    )
    if words:
        sheet.decision("dominated", words, aim="Rule out any plant that is never the cheapest")
    return kept[::-1]


def _crossing_rule(sheet: Sheet, plants: Sequence[Plant]) -> Text:
    words = _ORDER(tuple(plants), plants=listing((plant.who for plant in plants), last=", then "))
    if not sheet.first_time("crossing"):
        return words + say("Find where each takes over from the one before.")
    return words + say(
        "Each takes over from the one before where their lines cross: at its extra capacity cost divided by its saving in marginal cost."
    )


def _never_lowest(mix: Mix, plants: Sequence[Plant], crossings: Sequence[Symbol]) -> tuple[Plant, Text] | None:
    """A plant that the crossings rule out, and why."""
    for (plant, rival), (start, end) in zip(pairwise(plants[1:]), pairwise(crossings), strict=True):
        if end.value <= start.value:
            return plant, _OVERTAKEN((mix, plant, rival), plant=plant.who, rival=rival.who, start=start, end=end)
    if crossings and crossings[-1].value >= 1:
        *_, rival, plant = plants
        return plant, _TOO_LATE((mix, plant, rival), plant=plant.who, rival=rival.who, start=crossings[-1])
    return None


def _lowest_words(mix: Mix) -> Text:
    *first, last = (band.plant for band in mix.bands)
    if not first:
        return _ALWAYS_LOWEST((mix, last), plant=last.who)
    ranges = [
        say("{plant} up to {share:eq} ({hours})", plant=plant.who, share=share, hours=mix.hours_a_year(share))
        for plant, share in zip(first, mix.crossings, strict=True)
    ]
    return _LOWEST(mix, ranges=listing([*ranges, say("{plant} from there on", plant=last.who)], last=", and "))
