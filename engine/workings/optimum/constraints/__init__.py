"""The rows that each market feature adds to the Programme, one module each."""

from workings.optimum.constraints.base import Constraint
from workings.optimum.constraints.build import Building
from workings.optimum.constraints.commitment import Commitment
from workings.optimum.constraints.emissions_cap import EmissionsCap
from workings.optimum.constraints.loss_formula import FormulaLosses
from workings.optimum.constraints.losses import Losses
from workings.optimum.constraints.ramps import Ramps
from workings.optimum.constraints.reserve import Reserve
from workings.optimum.constraints.reservoirs import Reservoirs
from workings.optimum.constraints.security import Security
from workings.optimum.constraints.storage import Storage
from workings.system.system import System

CONSTRAINTS: list[Constraint] = [
    Losses(),
    FormulaLosses(),
    Reservoirs(),
    Storage(),
    Ramps(),
    Reserve(),
    Building(),
    Security(),
    EmissionsCap(),
    Commitment(),
]


def constraints_of(system: System) -> list[Constraint]:
    return [constraint for constraint in CONSTRAINTS if constraint.is_used(system)]


def operating_constraints(system: System) -> list[Constraint]:
    """Those in use that a market cleared period by period, for energy alone, does not have."""
    return [constraint for constraint in constraints_of(system) if constraint.limits_operation]


def for_energy_alone(system: System) -> System:
    """With no line limits, and with each operating constraint lifted."""
    freed = system.without_line_limits()
    for constraint in operating_constraints(system):
        freed = constraint.lifted(freed)
    return freed


def deciding_constraints(system: System, is_held: bool) -> list[Constraint]:
    """Those with yes-or-no decisions to take, the most far-reaching first."""
    return [constraint for constraint in reversed(constraints_of(system)) if constraint.choice(system, is_held)]
