"""The working of a payoff matrix: one cell in full, the table with the best responses in bold, and the equilibria."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_COLUMNS, MOST_ROWS, Table, Worked, headed, in_slices, left_out, table
from workings.derivation.text import Sayable, Text, listing, say
from workings.maths.expr import Number, Symbol, figure, symbol, total
from workings.studies.competition.curve_steps import state_demand, state_firm_costs
from workings.studies.competition.firm import Firm
from workings.studies.competition.margins import area_under
from workings.studies.competition.payoff_matrix import Cell, PayoffMatrix
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.view import View
from workings.system.blocks import ZERO

_MOST_NAMED = 6  # equilibria
_LABEL_COLUMNS = 2  # of a two-firm table: the first firm's output, and what each line holds
_BEFORE_PROFITS = 2  # of a cell's figures: the demand and the price


_STABLE = Claim(
    "games.stable-cells",
    "Where every firm's profit is in bold, none gains by changing alone. Every output is a best response only with {cells}.",
    when="these are all the cells in which no firm earns more at another of its levels",
)
_MANY_STABLE = Claim(
    "games.many-stable-cells",
    "There are {count} choices of outputs in which every profit is a best response.",
    when="that is the number of cells in which no firm earns more at another of its levels",
)


def work_payoffs(sheet: Sheet, view: View, matrix: PayoffMatrix) -> None:
    state_demand(sheet, matrix.game, view, matrix.game.firms)
    _show_costs(matrix, sheet, view)
    _work_one(matrix, sheet, view)
    _show_payoffs(matrix, sheet, view)


def _show_payoffs(matrix: PayoffMatrix, sheet: Sheet, view: View) -> None:
    firms = matrix.game.firms
    if len(firms) == 2:
        reason = say(
            "The rest follow in the same way. Best responses are in bold: the highest profit of {first} in each column, and that of {second} along each row.",
            first=firms[0].who,
            second=firms[1].who,
        )
        sheet.calculation(
            "payoffs", reason, *_matrices(matrix, view), aim="Tabulate the profits, and mark the best responses"
        )
    else:
        reason = say("The rest follow in the same way.") + say(
            "A profit is in bold if its firm can do no better by changing alone."
            if len(firms) > 1
            else "The highest profit is in bold."
        )
        sheet.calculation(
            "payoffs", reason, _listed(matrix, view), aim="Tabulate the profits, and mark the best responses"
        )


def equilibria_words(matrix: PayoffMatrix, view: View) -> Text:
    found = matrix.equilibria
    if len(found) > _MOST_NAMED:
        words = _MANY_STABLE(matrix, count=len(found))
    else:
        words = _STABLE(
            (matrix, found), cells=listing((cell_words(matrix, view, cell) for cell in found), last="; or ")
        )
    return (
        words + say("By convention, take the one with the most output, or the first such.") if len(found) > 1 else words
    )


def cell_words(matrix: PayoffMatrix, view: View, cell: Cell) -> Text:
    return listing(
        say("{output} from {firm}", output=view.power(output), firm=firm.who)
        for firm, output in zip(matrix.game.firms, cell, strict=True)
    )


def _show_costs(matrix: PayoffMatrix, sheet: Sheet, view: View) -> None:
    """Tabulates the cost of each output for the firms with several units or steps, whose cost is no simple formula."""
    several = {
        firm: outputs for firm, outputs in zip(matrix.game.firms, matrix.levels, strict=True) if len(firm.blocks) > 1
    }
    state_marginal_costs(sheet, view, [block for firm in several for block in firm.blocks])
    state_firm_costs(sheet, matrix.game, view, several)
    rows = [
        [
            firm.who,
            view.power(output),
            Worked(_cost(matrix, view, firm, output)),
        ]
        for firm, outputs in several.items()
        for output in outputs
    ]
    if rows:
        head = ["Firm", headed("Output", view.units.power), headed("Cost", view.units.money_rate)]
        reason = "The cost of an output is the area under the marginal cost curve, plus what the firm pays whatever it produces."
        sheet.calculation(
            "level-costs",
            reason,
            table(head, rows[:MOST_ROWS], caption=left_out(len(rows))),
            aim="Find the cost of each output",
        )


def _cost(matrix: PayoffMatrix, view: View, firm: Firm, output: Fraction) -> Symbol:
    unit = view.units.money_rate
    standing = Number(matrix.cost(firm, firm.least), unit)
    return symbol("C", firm.name, unit=unit).equal_to(standing + area_under(view, firm, view.power(output)))


def _work_one(matrix: PayoffMatrix, sheet: Sheet, view: View) -> None:
    # An example with an idle firm would show nothing of its cost.
    cell, units = max(matrix.prices, key=all), view.units
    stretch = next(each for each in matrix.game.demand if each.holds(sum(cell, ZERO)))
    price = (
        symbol("π", unit=units.price)
        .given(matrix.prices[cell])
        .equal_to(stretch.intercept - (-stretch.slope) * total(map(view.power, cell)))
    )
    lines = [price]
    for firm, output in zip(matrix.game.firms, cell, strict=True):
        [block, *more], whole = firm.blocks, matrix.cost(firm, output)
        varying = block.intercept * view.power(output) + block.slope / 2 * view.power(output) ** 2
        standing = Number(whole - varying.value, units.money_rate)
        cost = figure(_cost(matrix, view, firm, output)) if more else standing + varying
        lines.append(symbol("Ω", firm.name, unit=units.money_rate).equal_to(figure(price) * view.power(output) - cost))
    reason = say(
        "Each choice gives a price {price:sym}, and {firms:the|each} firm a profit {profit}: its revenue less its cost. Take {outputs}.",
        firms=list(cell),
        price=price,
        profit=symbol("Ω"),
        outputs=cell_words(matrix, view, cell),
    )
    sheet.set_up("cell", reason, *lines, aim="Find the price and the profits for one choice of outputs")


def _results(matrix: PayoffMatrix, view: View, cell: Cell) -> list[Number]:
    profits = (Number(matrix.profit(cell, n), view.units.money_rate) for n in range(len(cell)))
    return [view.power(matrix.demand(cell)), view.rate(matrix.prices[cell]), *profits]


def _labels(matrix: PayoffMatrix, view: View) -> list[Sayable]:
    unit = view.units.money_rate.text
    profits = (say("Profit of {firm} ({unit})", firm=firm.who, unit=unit) for firm in matrix.game.firms)
    return [headed("Demand", view.units.power), headed("Price", view.units.price), *profits]


def _matrices(matrix: PayoffMatrix, view: View) -> Iterator[Table]:
    """The first firm picks the row and the second the column, and each cell takes four lines."""
    (first, second), labels = matrix.game.firms, _labels(matrix, view)
    own = matrix.levels[0][: MOST_ROWS // len(labels)]
    for columns in in_slices(matrix.levels[1][:MOST_ROWS], MOST_COLUMNS - _LABEL_COLUMNS):
        rows = (
            [
                "" if line else say("{firm}: {output}", firm=first.who, output=view.power(a)),
                label,
                *(_results(matrix, view, (a, b))[line] for b in columns),
            ]
            for a in own
            for line, label in enumerate(labels)
        )
        marked = frozenset(
            (len(labels) * row + _BEFORE_PROFITS + n, _LABEL_COLUMNS + column)
            for (row, a), (column, b), n in product(enumerate(own), enumerate(columns), range(2))
            if ((a, b), n) in matrix.best_responses
        )
        head = ["", "", *(say("{firm}: {output}", firm=second.who, output=view.power(b)) for b in columns)]
        yield replace(table(head, rows, caption=left_out(len(labels) * len(matrix.levels[0]))), marked=marked)


def _listed(matrix: PayoffMatrix, view: View) -> Table:
    """The table for any number of firms, with a row for each cell."""
    firms, cells = matrix.game.firms, list(matrix.prices)[:MOST_ROWS]
    head = [
        *(say("{firm} ({unit})", firm=firm.who, unit=view.units.power.text) for firm in firms),
        *_labels(matrix, view),
    ]
    rows = ([*map(view.power, cell), *_results(matrix, view, cell)] for cell in cells)
    marked = frozenset(
        (row, len(firms) + _BEFORE_PROFITS + n)
        for row, cell in enumerate(cells)
        for n in range(len(firms))
        if (cell, n) in matrix.best_responses
    )
    return replace(table(head, rows, caption=left_out(len(matrix.prices))), marked=marked)
