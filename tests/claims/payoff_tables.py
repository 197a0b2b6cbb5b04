"""What is said of firms that choose among listed outputs, checked by trying every move."""

from itertools import product

from pytest import approx

from checking import checks, slot
from game_checks import SLACK, results
from games import Market, game
from support import RELEASED


def payoffs(matrix):
    market, firms = Market(matrix.game), matrix.game.firms
    return {
        cell: [market.profit(firm, own, sum(cell) - own) for firm, own in zip(firms, cell, strict=True)]
        for cell in product(*matrix.levels)
    }


def stable_cells(matrix):
    profits = payoffs(matrix)

    def is_stable(cell):
        moves = ((n, (*cell[:n], level, *cell[n + 1 :])) for n, levels in enumerate(matrix.levels) for level in levels)
        return all(profits[moved][n] <= profits[cell][n] + SLACK for n, moved in moves)

    return set(filter(is_stable, profits))


@checks("games.stable-cells")
def all_the_equilibria(statement, place):
    matrix, cells = statement.about
    assert set(cells) == stable_cells(matrix)


@checks("games.many-stable-cells", "games.no-equilibrium")
def number_of_equilibria(statement, place):
    assert statement.slots.get("count", 0) == len(stable_cells(statement.about))


@checks("games.nash-verdict", "games.best-level")
def cell_is_stable(statement, place):
    matrix, cell, stated = statement.about
    assert cell in stable_cells(matrix)
    if "which" in statement.slots:
        counts = [each.value for each in statement.slots["which"].pieces if not isinstance(each, str)]
        assert (counts or [1]) == [len(stable_cells(matrix))]
    assert Market(matrix.game).price(sum(cell)) == approx(slot(statement, "price"), abs=1e-6)
    profits = [sum(results(place)[f"profit.{name}"] for name in firm.units) for firm in matrix.game.firms]
    assert [float(each.value) for each in stated] == approx(profits)


@checks("games.dilemma")
def better_for_all_but_unstable(statement, place):
    matrix, cell = statement.about
    profits = payoffs(matrix)
    assert cell not in stable_cells(matrix)
    assert all(there > here for there, here in zip(profits[cell], profits[matrix.equilibria[0]], strict=True))


CASES = [
    RELEASED / "competition/duopoly.yaml",
    game(
        "cournot",
        {"A": 10, "B": 0},
        {"bids": [[10, 70], [30, 20], [10, 10], [100, 5]]},
        levels={"A": [0, 20], "B": [10, 50]},
    ),
    game("cournot", {"A": 10, "B": 10}, {"bids": [[100, 10]]}, levels=dict.fromkeys("AB", (10, 20, 30))),
    game("cournot", {"A": 10}, levels={"A": [30, 50, 70]}, find=["output", "curves"]),
]
