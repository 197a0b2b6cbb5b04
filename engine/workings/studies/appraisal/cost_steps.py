"""The opening of an appraisal, and the levelised cost by its parts."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, say, sentences
from workings.derivation.worked_tables import ROOM_FOR_FIGURES, column_width
from workings.maths.expr import Symbol, symbol
from workings.studies.appraisal.project import Project
from workings.studies.appraisal.results import PARTS
from workings.studies.set_aside import set_aside
from workings.system.system import System

_MOST_NAMED = 6
_MOST_ACROSS = 6  # plants whose parts show their arithmetic
_LEFT_OUT = Claim(
    "appraisal.left-out",
    "{plants} {count:has|have} no cost of building, and {count:is|are} not appraised.",
    when="these are the generators with no investment",
)
_AT_FULL_OUTPUT = Claim(
    "appraisal.at-full-output",
    "The cost of a unit of energy from {plants} depends on the output, so take {plants:it|each} to run at full output or not at all.",
    when="each has a cost, fuel input or emission curve that is not proportional to its output",
)
_RULES = {
    "levelised_capital": "Spread the annuity over the year's energy.",
    "levelised_fixed": "Spread the fixed cost over the year's energy.",
    "levelised_fuel": "Fuel costs its price times the fuel burnt for each unit of energy.",
    "levelised_carbon": "Carbon costs its price times the tonnes emitted for each unit of energy.",
}


def open_appraisal(sheet: Sheet, system: System, projects: Sequence[Project]) -> None:
    words = Text()
    if sheet.first_time("discounted cash flow"):
        words = say(
            "Use discounted cash flow. To set the capital against the sums that come later, "
            "either spread it over the years as an annuity, or discount those sums to the start."
        )
    words += _annuity_rule(sheet, projects)
    if words:
        sheet.principle("principle", words, aim="Put the capital and the yearly sums on one footing, by discounting")
    scenario = system.scenario
    more = {
        "the loads": scenario.loads,
        "the contracts": scenario.contracts,
        "the spot market": scenario.spot,
        "the tax": scenario.tax,
        "the price cap": scenario.price_cap is not None,
        "the price floor": scenario.price_floor is not None,
    }
    set_aside(sheet, system, "No market is cleared here", list(more.items()))
    others = [name for name, unit in scenario.generators.items() if not unit.investment]
    if others and sheet.first_time(("not appraised", *others)):
        plants = list(map(party, others)) if len(others) <= _MOST_NAMED else say("the other generators")
        sheet.set_up("left-out", _LEFT_OUT((system, others), plants=plants, count=others))


def _annuity_rule(sheet: Sheet, projects: Sequence[Project]) -> Text:
    rate, years, words = symbol("r"), symbol("n"), Text()
    if any(project.terms.rate for project in projects) and sheet.first_time("annuity factor"):
        words += say(
            "At a discount rate {rate}, each unit of capital is repaid with interest by {years} yearly payments of {factor}, the annuity factor.",
            rate=rate,
            years=years,
            factor=rate / (1 - (1 + rate) ** -years),
        )
    if any(project.terms.rate == 0 for project in projects) and sheet.first_time("no interest"):
        words += say("With no interest, the annuity factor is one over the years of life.")
    return words


def show_factors(sheet: Sheet, projects: Sequence[Project]) -> None:
    """Later lines write the factor out in full, but a reader will want its value."""
    by_terms = {(project.terms.rate, project.terms.years): project for project in projects}
    lines = [project["annuity_factor"] for terms, project in by_terms.items() if sheet.first_time(("factor", terms))]
    if 0 < len(lines) <= _MOST_ACROSS:
        words = say("Find the annuity factor {factor}.", factor=symbol("a"))
        sheet.set_up("annuity_factor", words, *lines, aim="Find the annuity factor")


def show_parts(sheet: Sheet, projects: Sequence[Project], entries: Sequence[Entry]) -> None:
    """The costs for each unit of energy: as lines for one plant, and side by side for several."""
    stems = list(dict.fromkeys(entry.stem for entry in entries))
    own = [project for project in projects if any(entry.name == project.name for entry in entries)]
    words = say("Find each cost {cost} for a unit of energy.", cost=symbol("c"))
    if "levelised_cost" in stems:
        words = say("Add up the costs for a unit of energy.")
        if sheet.first_time("levelised cost"):
            words = say(
                "The levelised cost (LCOE) is the steady price that would just pay for the plant. It adds up each cost {cost} for a unit of energy.",
                cost=symbol("c"),
            )
    rules = [_RULES[stem] for stem in stems if stem in _RULES]
    if {"levelised_capital", "levelised_fixed"} <= set(stems):
        rules[:2] = ["Spread the annuity and the fixed cost over the year's energy."]
    words += sentences(say(rule) for rule in rules if sheet.first_time(rule))
    words += _heat_words(sheet, own) if "levelised_fuel" in stems or "levelised_carbon" in stems else Text()
    if (curved := [each for each in own if each.has_curves]) and sheet.first_time(
        ("full output", *(p.name for p in curved))
    ):
        words += _AT_FULL_OUTPUT(curved, plants=[project.who for project in curved])
    items: Sequence[Item] = [entry.symbol for entry in entries] if len(own) == 1 else _side_by_side(own, stems)
    aim = (
        "Add up the costs for a unit of energy" if "levelised_cost" in stems else "Find the costs for a unit of energy"
    )
    sheet.calculation("levelised", words, *items, aim=aim)


def _heat_words(sheet: Sheet, projects: Sequence[Project]) -> Text:
    """The figure by which an efficiency gives the fuel burnt."""
    fuels = (project.unit.fuel for project in projects)
    heats = {fuel.measure: fuel.heat_content for fuel in fuels if fuel and fuel.efficiency}
    return sentences(
        say("A {energy} of heat is {heat} {measure}.", energy=projects[0].units.energy.text, heat=heat, measure=measure)
        for measure, heat in heats.items()
        if heat and heat != 1 and sheet.first_time(("heat content", measure))
    )


def _side_by_side(projects: Sequence[Project], stems: Sequence[str]) -> list[Item]:
    caption = say("Costs are in {unit}.", unit=projects[0].units.price.text)
    labels = [PARTS[stem].label for stem in stems]

    def cell(result: Symbol, stem: str) -> Worked:
        return Worked(result, is_bare=stem == "levelised_cost" or len(projects) > _MOST_ACROSS)

    columns = [(project.who, [cell(project[stem], stem) for stem in stems]) for project in projects]
    if len(projects) <= _MOST_ACROSS and sum(column_width(cells) for _, cells in columns) <= ROOM_FOR_FIGURES:
        rows = zip(labels, *(cells for _, cells in columns), strict=True)
        return [table(["", *(who for who, _ in columns)], rows, caption=caption)]
    spans, room = list[list[int]](), 0.0
    for n, label in enumerate(labels):
        width = column_width((cells[n] for _, cells in columns), label)
        if width > room:
            spans.append([])
            room = ROOM_FOR_FIGURES
        spans[-1].append(n)
        room -= width
    return [
        table(
            ["Generator", *(headed(labels[n], projects[0].units.price) for n in span)],
            ([who, *(cells[n] for n in span)] for who, cells in columns),
        )
        for span in spans
    ]
