"""The marginal units and binding lines of a final dispatch, and the shadow prices that they give."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.condition import Condition
from workings.derivation.equations import solve_conditions
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text
from workings.maths.expr import Expr, Symbol, total
from workings.maths.linear import Echelon
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.market.view import View
from workings.system.blocks import Block
from workings.system.network import Branch

_JUST_FULL = Claim(
    "zonal.just-full",
    "Try a shadow price of zero for {lines}.",
    when="each is full, and prices with no shadow price on it support the dispatch",
)


@dataclass(frozen=True)
class Margins:
    """Of one island."""

    view: View
    factors: Factors

    @cached_property
    def marginal(self) -> dict[str, Block]:
        """The first block that is between its limits at each bus that has one."""
        buses = self.factors.network.buses
        free = {b.bus: b for b in reversed(self.view.period.blocks_at(buses)) if self.view.is_free(b)}
        return {bus: free[bus] for bus in buses if bus in free}

    @cached_property
    def full(self) -> list[Branch]:
        return [line for line in self.view.full_lines if line in self.factors.network.branches]

    @cached_property
    def binding(self) -> list[Branch]:
        return [line for line in self.full if self.view.shadow_price(line).value]

    @property
    def shadows(self) -> list[Symbol]:
        return [self.view.shadow_price(line) for line in self.binding]

    @property
    def base(self) -> str:
        """The bus from which the others are priced."""
        slack = self.factors.slack
        return slack if slack in self.marginal else next(iter(self.marginal), slack)

    @cached_property
    def telling(self) -> list[str]:
        """The marginal units' buses that each tell something new of the shadow prices."""
        equations, values, buses = Echelon[str](), self.factors.values, list[str]()
        for bus in self.marginal:
            gaps = {line.name: values[line.name][self.base] - values[line.name][bus] for line in self.binding}
            equations.add({name: gap for name, gap in gaps.items() if gap})
            if len(equations.rows) > len(buses):
                buses.append(bus)
        return buses

    @property
    def are_fixed(self) -> bool:
        """Whether the marginal units give every price and shadow price."""
        return bool(self.marginal) and len(self.telling) == len(self.binding)

    def idle_words(self) -> Text:
        idle = [line for line in self.full if line not in self.binding]
        return _JUST_FULL((self.view, idle), lines=lines(*(line.name for line in idle))) if idle else Text()

    def carried(self, at_base: Expr, bus: str) -> Expr:
        """The price at a bus, from that at the base."""
        gaps = ((self._added_flow(line, bus), line) for line in self.binding)
        return at_base + total(gap * self.view.shadow_price(line) for gap, line in gaps if gap.value)

    def _added_flow(self, line: Branch, bus: str) -> Expr:
        way = self.view.direction(line)
        sent = self.factors(line, self.base, way)
        return sent - self.factors(line, bus, way) if sent.value else self.factors(line, bus, -way)

    def find_shadows(self, sheet: Sheet, known: Mapping[str, Expr], why: Text) -> None:
        """From the prices at the marginal units' buses, unless the document has them."""
        topic = "shadow prices", self.factors.network, *((each.name, each.value) for each in self.shadows)
        if source := sheet.recall(topic):
            sheet.set_up("shadows", why + citation(source, self.shadows))
            return
        sheet.remember(topic)
        aim = "Find the shadow prices from the marginal units"
        conditions = [
            Condition(f"price.{bus}", why, known[bus], self.carried(known[self.base], bus), is_stated=True, aim=aim)
            for bus in self.telling
        ]
        solve_conditions(sheet, conditions, self.shadows)
