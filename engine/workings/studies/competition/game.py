"""A game: the firms that move the price, the residual demand that they face, and the markets that can be played."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cached_property

from workings.derivation.text import Text, Words, say
from workings.errors import CaseError, NoSolution, suggest
from workings.optimum.constraints import operating_constraints
from workings.optimum.market import clear
from workings.studies.competition.firm import Firm
from workings.studies.competition.segments import Segment, demand_curve
from workings.studies.market import check_market
from workings.studies.market.view import is_live
from workings.system.blocks import ZERO, Block, Role
from workings.system.system import Period, System


class Rules(Enum):
    """What the firms choose. The value names the game in messages."""

    COURNOT = "cournot"
    DISCRETE_COURNOT = "cournot on a grid"
    BERTRAND = "bertrand"


@dataclass(frozen=True)
class Game:
    system: System
    firms: tuple[Firm, ...]
    rules: Rules

    @property
    def premise(self) -> Text:
        if len(self.firms) == 1:
            return say("{firm} seeks the most profit, knowing that its output moves the price.", firm=self.firms[0].who)
        if self.rules is Rules.BERTRAND:
            return say("The firms compete on price, as in the Bertrand model.")
        return say("The firms compete on quantity, as in the Cournot model.")

    @property
    def period(self) -> Period:
        return self.system.periods[0]

    def followers(self, leaders: Collection[Firm]) -> list[Block]:
        """The loads, and every seller but these firms."""
        led = {name for firm in leaders for name in firm.units}
        return [block for block in self.period.blocks if block.name not in led]

    def demand_name(self, leaders: Collection[Firm]) -> Words:
        """With other sellers, the curve that the leaders face has corners that the buyers' own has not."""
        is_residual = any(block.sign > 0 and is_live(block) for block in self.followers(leaders))
        return Words("residual demand" if is_residual else "demand")

    def demand_on(self, leaders: Collection[Firm]) -> list[Segment]:
        """The residual demand: what is left for these firms if everyone else takes the price as given."""
        cap = self.system.scenario.price_cap
        # To the firms, a cap is an endless rival at that price.
        ceiling = [] if cap is None else [Block(Role.SHORTAGE, "", "", cap)]
        return demand_curve([*self.followers(leaders), *ceiling], self.period.fixed_demand)

    @cached_property
    def demand(self) -> list[Segment]:
        return self.demand_on(self.firms)

    @staticmethod
    def of(system: System, price_takers: Sequence[str], rules: Rules) -> "Game":
        check_market(system)
        _check_fit(system, rules)
        period, firms = system.periods[0], []
        for owner, names in _units_by_firm(system, price_takers).items():
            blocks = tuple(block for name in names for block in period.blocks_of(name))
            firms.append(Firm(owner, blocks, _cover(period, {owner, *names}, rules)))
        return Game(system, tuple(firms), rules)


def _units_by_firm(system: System, price_takers: Sequence[str]) -> dict[str, list[str]]:
    """The generators of each owner, without the price takers. A generator with no owner is its own firm."""
    units = system.scenario.generators
    known = [*(unit.owner or name for name, unit in units.items()), *units]
    for name in price_takers:
        if name not in known:
            raise CaseError(f"price_takers: there is no owner or generator {name}; {suggest(name, known)}")
    owned: dict[str, list[str]] = {}
    for name, unit in units.items():
        if name not in price_takers and unit.owner not in price_takers:
            owned.setdefault(unit.owner or name, []).append(name)
    if not owned:
        raise CaseError("every seller takes the price as given; use study: market, or shorten price_takers")
    return owned


def _cover(period: Period, names: Collection[str], rules: Rules) -> Fraction:
    """The net quantity that these parties have sold ahead at a fixed price."""
    cover = ZERO
    for name, contract in period.scenario.contracts.items():
        side = (contract.giver in names) - (contract.taker in names)
        if side and contract.type != "ftr":
            if rules is not Rules.COURNOT or contract.type in ("call", "put"):
                raise NoSolution(
                    f"contract {name} changes what a firm gains from the price, which {rules.value} cannot allow for here; remove it for this part"
                )
            cover += side * contract.quantity
    return cover


def _check_fit(system: System, rules: Rules) -> None:
    scenario, network = system.scenario, system.periods[0].network
    owners = {unit.owner or name for name, unit in scenario.generators.items()}
    obstacles = {
        **{constraint.name: True for constraint in operating_constraints(system)},
        "line limits, losses or islands": len(network.islands) > 1
        or any(line.loss_factor or line.bounds != (None, None) for line in network.branches),
        "a price floor": scenario.price_floor is not None,
        "a price cap": scenario.price_cap is not None and rules is Rules.DISCRETE_COURNOT,
        f"{scenario.pricing} pricing": scenario.pricing != "marginal",
        "a negative minimum output": any(unit.min < 0 for unit in scenario.generators.values()),
        "every output forced": {unit.output is None for unit in scenario.generators.values()} == {False},
        "a load that a generator's owner also owns": any(load.owner in owners for load in scenario.loads.values()),
        "a system past hand size": not system.is_hand_sized,
    }
    for obstacle, applies in obstacles.items():
        if applies:
            raise NoSolution(f"{rules.value} cannot be solved soundly with {obstacle}; remove that for this part")
    if scenario.price_cap is not None and clear(system).posted:
        raise NoSolution(
            "the price_cap binds even under perfect competition, so no firm can move the price; raise it, or use study: market"
        )
