"""The rules that choose among equally good dispatches, so that a case gives the same answer on every machine."""

from collections.abc import Iterator

from workings.optimum.constraints.build import CAPACITY
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.losses import WASTE
from workings.optimum.constraints.reserve import RESERVE, SPARE
from workings.optimum.constraints.reservoirs import SPILL
from workings.optimum.keys import FLOW, MOVE, OF_ROLE
from workings.optimum.programme import ONE, Face, Key, Kind, Objective, Programme, Variable
from workings.system.blocks import Role

Variables = dict[Key, Variable]


def settle_ties(face: Face, programme: Programme) -> None:
    """Shrink a face of equally good dispatches to one."""
    rules = tie_rules(programme)
    while not face.is_point and (objective := next(rules, None)):
        if objective.linear or objective.curvature:
            face.minimise(objective)


def tie_rules(programme: Programme) -> Iterator[Objective]:
    """In order of precedence. The last settles whatever is left, so a new kind of variable needs no rule of its own."""

    def of(*kinds: Kind) -> Variables:
        return {key: v for key, v in programme.variables.items() if key.kind in kinds and not v.is_fixed}

    stores = of(OF_ROLE[Role.CHARGE], OF_ROLE[Role.DISCHARGE])
    yield _least(of(MOVE))
    yield from programme.preferences
    yield _least(of(WASTE))
    line_losses = (curve.products[0] for curve in programme.curves if curve.backward)
    yield Objective(curvature={loss.one: loss.factor for loss in line_losses})
    yield _least(of(OF_ROLE[Role.SHORTAGE], OF_ROLE[Role.GLUT]))
    yield _most(of(OF_ROLE[Role.LOAD]))
    yield Objective({key: v.cost for key, v in of(CAPACITY).items() if v.cost})
    yield _least(stores)
    yield _least(of(OF_ROLE[Role.BOUGHT], OF_ROLE[Role.SOLD]))
    yield _least(of(SPILL))
    yield from _in_proportion(stores)
    yield from _in_proportion(of(OF_ROLE[Role.GENERATOR], OF_ROLE[Role.LOAD]))
    yield _least(of(SPARE))
    yield from _in_proportion(of(RESERVE))
    yield _most(of(LEVEL))
    yield Objective(curvature={key: v.hours for key, v in of(FLOW).items()})
    yield Objective(curvature=dict.fromkeys(programme.variables, ONE))


def _least(variables: Variables) -> Objective:
    return Objective({key: v.hours for key, v in variables.items()})


def _most(variables: Variables) -> Objective:
    return Objective({key: -v.hours for key, v in variables.items()})


def _in_proportion(variables: Variables) -> Iterator[Objective]:
    """Least squares, weighted by size, shares a tie in proportion. A block without limit is therefore left the rest."""
    sized = {
        key: v.hours / (v.high - v.low) for key, v in variables.items() if v.high is not None and v.low is not None
    }
    unlimited = {key: v.hours for key, v in variables.items() if key not in sized}
    for weights in (sized, unlimited):
        yield Objective({key: -weight * (variables[key].low or 0) for key, weight in weights.items()}, weights)
