"""A firm's profit once its contracts are settled, which is the one that it makes as large as it can."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, balance, symbol
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game

_AFTER = Claim(
    "games.profit-after-contracts",
    "the profit of {firm} is {profit}",
    when="that is its profit at the pool price, with what its contracts gain or lose against that price",
)


def show_profits(sheet: Sheet, game: Game, ledger: Ledger, asked: Sequence[Entry]) -> None:
    if profits := _profits(game, ledger, asked):
        reason = "The profit that a firm seeks counts its contracts too: it is its net position less its cost."
        sheet.calculation("profit-after-contracts", reason, *profits.values(), aim="Count the contracts in the profit")


def profit_words(game: Game, ledger: Ledger, asked: Sequence[Entry]) -> Text:
    clauses = [_AFTER(firm, firm=firm.who, profit=profit) for firm, profit in _profits(game, ledger, asked).items()]
    return say("With the contracts counted, {clauses}.", clauses=clauses) if clauses else Text()


def _profits(game: Game, ledger: Ledger, asked: Sequence[Entry]) -> dict[Firm, Symbol]:
    """Of the firms whose profit and net position are both asked for, and that sign for all their units."""
    scenario, wanted, found = game.period.scenario, {id(entry.symbol) for entry in asked}, {}
    for firm in game.firms:
        profit, net = ledger("owner_profit", firm.name), ledger.get("net", firm.name)
        units = [name for name, unit in scenario.generators.items() if (unit.owner or name) == firm.name]
        is_own_signatory = not (set(units) - {firm.name}) & set(scenario.signatories)
        if firm.cover and net and is_own_signatory and {id(profit), id(net)} <= wanted:
            costs = (ledger(stem, unit) for unit in units for stem in ("cost", "capacity_cost"))
            after = symbol("Ω", firm.name, "all", unit=profit.unit)
            found[firm] = after.equal_to(balance([net], (each for each in costs if each.value)))
    return found
