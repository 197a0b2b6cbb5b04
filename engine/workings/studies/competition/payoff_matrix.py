"""The payoff matrix of firms that choose among listed outputs, with its best responses and equilibria."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

from workings.derivation.ledger import Ledger, Topic
from workings.errors import NoSolution
from workings.maths.expr import symbol
from workings.maths.rounding import in_full
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game
from workings.studies.competition.segments import price_at
from workings.studies.market.steps.merit_tables import wanted_at
from workings.system.blocks import ZERO, Role

Cell = tuple[Fraction, ...]  # an output for each firm


@dataclass(frozen=True)
class PayoffMatrix:
    game: Game  # with its firms in the order of the levels
    levels: tuple[tuple[Fraction, ...], ...]

    @cached_property
    def prices(self) -> dict[Cell, Fraction]:
        prices = {}
        for cell in product(*self.levels):
            price = price_at(self.game.demand, sum(cell, ZERO))
            if price is None:
                raise NoSolution(
                    f"no price makes buyers take just the outputs {_label(cell)}; change the levels, or give the load a demand curve"
                )
            prices[cell] = price
        return prices

    def cost(self, firm: Firm, output: Fraction) -> Fraction:
        """The firm's whole cost at this output, with its fixed costs and any tax."""
        period = self.game.period
        standing = sum(
            period.fixed_cost(name)
            + (unit := period.scenario.generators[name]).hourly_capacity_cost * (unit.rating or 0)
            for name in firm.units
        )
        return (
            standing
            + sum((block.low * block.marginal(block.low / 2) for block in firm.blocks), ZERO)
            + firm.cost(output)
        )

    def profit(self, cell: Cell, n: int) -> Fraction:
        return self.prices[cell] * cell[n] - self.cost(self.game.firms[n], cell[n])

    def demand(self, cell: Cell) -> Fraction:
        """The load that is served in a cell: with a tie at the price, as much as can be."""
        others, price = self.game.followers(self.game.firms), self.prices[cell]
        fixed = self.game.period.fixed_demand
        wanted = wanted_at([block for block in others if block.role == Role.LOAD], price, fixed)[1]
        offered = wanted_at([block for block in others if block.sign > 0], price, sum(cell, ZERO))[1]
        return min(amount for amount in (wanted, offered) if amount is not None)

    @cached_property
    def best_responses(self) -> set[tuple[Cell, int]]:
        """Each cell and firm whose output there is a best response."""
        marked = set()
        for n in range(len(self.levels)):
            by_rivals: dict[Cell, dict[Cell, Fraction]] = {}
            for cell in self.prices:
                by_rivals.setdefault(cell[:n] + cell[n + 1 :], {})[cell] = self.profit(cell, n)
            for profits in by_rivals.values():
                most = max(profits.values())
                marked |= {(cell, n) for cell, profit in profits.items() if profit == most}
        return marked

    @cached_property
    def equilibria(self) -> list[Cell]:
        """The Nash equilibria, with the most output first."""
        stable = (cell for cell in self.prices if all((cell, n) in self.best_responses for n in range(len(cell))))
        return sorted(stable, key=lambda cell: -sum(cell))

    def enter(self, ledger: Ledger) -> None:
        units = self.game.system.units
        ledger.topics |= {
            "cell": Topic("Cell of the table", noun="outcome of each choice of outputs"),
            "equilibria": Topic("Number of equilibria", noun="number of Nash equilibria"),
        }
        ledger.add("equilibria", symbol("Equilibria").given(Fraction(len(self.equilibria))))
        for cell, price in self.prices.items():
            label = _label(cell)
            ledger.add("cell", symbol("π", label, unit=units.price).given(price), f"{label}.price")
            ledger.add("cell", symbol("D", label, unit=units.power).given(self.demand(cell)), f"{label}.demand")
            for n, firm in enumerate(self.game.firms):
                ledger.add(
                    "cell",
                    symbol("Ω", firm.name, label, unit=units.money_rate).given(self.profit(cell, n)),
                    f"{label}.profit.{firm.name}",
                )


def _label(cell: Cell) -> str:
    return ",".join(map(in_full, cell))
