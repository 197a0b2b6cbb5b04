"""Sets out each party's settlement in each scenario, and checks that the money adds up."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import say, sentences
from workings.derivation.worked_tables import cell_of
from workings.maths.expr import Expr, Symbol, total
from workings.studies.uncertainty.balancing.results import BY_SCENARIO, TOPICS, paid_in, paid_out
from workings.studies.uncertainty.balancing.scenario_steps import show_grid
from workings.studies.uncertainty.balancing.view import Scene
from workings.studies.uncertainty.chances import MOST_WORKED, scenario

# The results that share a table, with what its rows are.
TABLES = {
    ("scenario_cost",): "",
    ("balancing_revenue", "_extra_cost", "scenario_profit"): "Generator",
    ("payment",): "Load",
    ("congestion_surplus",): "",
}
_ADDS_UP = Claim(
    "balancing.adds-up",
    "In each scenario the loads pay what the generators get{rest}.",
    when="the payments over both markets equal the revenues and any congestion surplus",
)


def state_settlement(sheet: Sheet) -> None:
    if sheet.first_time("two settlements"):
        sheet.principle(
            "settlement",
            "There are two settlements: the schedule at the day-ahead price, and any change from it at the balancing price.",
            aim="Settle the schedule at the day-ahead price, and each change from it at the balancing price",
        )


def show_by_scenario(sheet: Sheet, ledger: Ledger, entries: Sequence[Entry], example: str) -> None:
    """Entries of one of the TABLES. Of many scenarios only one shows its arithmetic."""
    stems = list(dict.fromkeys(entry.stem for entry in entries))
    topics = [ledger.topics[stem] for stem in stems]
    scenarios = list(dict.fromkeys(entry.name.partition(".")[0] for entry in entries))
    aim = f"Find the {topics[-1].words} in each scenario"
    reason = sentences(say(each.reason) for each in topics if sheet.first_time(("definition", each.reason))) or say(
        f"{aim}."
    )
    if len(scenarios) <= MOST_WORKED:
        sheet.calculation("+".join(stems), reason, _worked(ledger, entries), aim=aim)
        return
    example = example if example in scenarios else scenarios[0]
    own = [entry for entry in entries if entry.name.partition(".")[0] == example]
    reason += say("Take {scenario} as an example.", scenario=scenario(example))
    sheet.calculation("+".join(stems), reason, _worked(ledger, own), aim=aim)
    show_grid(sheet, stems[-1], {entry.name: entry.symbol for entry in entries if entry.stem == stems[-1]})


def _worked(ledger: Ledger, entries: Sequence[Entry]) -> Table:
    stems = list(dict.fromkeys(entry.stem for entry in entries))
    subject = next(subject for shared, subject in TABLES.items() if stems[0] in shared)
    cells = {(entry.stem, entry.name): entry.symbol for entry in entries}
    head = [BY_SCENARIO, subject, *(headed(ledger.topics[stem].label, entries[0].symbol.unit) for stem in stems)]
    wanted = {entry.name for entry in entries}
    names = [entry.name for entry in ledger.entries.values() if entry.stem == stems[0] and entry.name in wanted]

    def row(name: str) -> list[object]:
        where, _, who = name.partition(".")
        return [where, who and party(who), *(cell_of(cells.get((stem, name))) for stem in stems)]

    return table(head, map(row, names))


def show_expected(sheet: Sheet, entries: Sequence[Entry], reason: str) -> None:
    """Expected sums of money, over too many scenarios to write out."""
    rows = ([TOPICS[entry.stem].label, entry.name, Worked(entry.symbol, is_bare=True)] for entry in entries)
    grid = table(["Result", "Party", headed("Amount", entries[0].symbol.unit)], rows)
    sheet.calculation("settled", reason, grid, aim="Find each party's expected settlement")


def check_money(sheet: Sheet, ledger: Ledger, scenes: Sequence[Scene]) -> None:
    """On a network the surplus is found again from the flows and the price gaps."""
    money, has_lines = scenes[0].day.units.money_rate, bool(scenes[0].day.period.network.branches)

    def row(scene: Scene) -> list[object]:
        paid, got = (
            scene.symbol(letter, "all", unit=money).equal_to(each(ledger, scene))
            for letter, each in (("Y", paid_in), ("R", paid_out))
        )
        kept: Symbol = scene.symbol("CS", unit=money, value=paid.value - got.value).equal_to(_rent(ledger, scene))
        return [scene.name, Worked(paid), Worked(got), Worked(kept) if has_lines else None]

    head = [BY_SCENARIO, *(headed(label, money) for label in ("Loads pay", "Generators get", "The lines earn"))]
    rest = say(
        ", and what the lines earn: each flow, and each change of it, times the gap in its market's prices"
        if has_lines
        else ""
    )
    sheet.check("money", _ADDS_UP(scenes, rest=rest), table(head, map(row, scenes)), aim="Check that the money adds up")


def _rent(ledger: Ledger, scene: Scene) -> Expr:
    terms: list[Expr] = []
    for line in scene.day.period.network.branches:
        planned, in_service = scene.day.flow(line), line.name in scene.real.period.network.by_name
        gap = ledger("day_ahead_price", line.end) - ledger("day_ahead_price", line.start)
        real_gap = scene.price(line.end) - scene.price(line.start)
        terms += [planned * gap, (scene.flow(line) - planned if in_service else -planned) * real_gap]
    return total(term for term in terms if term.value)
