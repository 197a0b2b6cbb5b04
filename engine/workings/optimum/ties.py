"""The rules that choose among equally good dispatches, so that a case gives the same answer on every machine."""

from collections.abc import Iterator

from workings.optimum.programme import ONE, Key, Objective, Programme, Variable


def tie_rules(programme: Programme) -> Iterator[Objective]:
    """In order of precedence."""

    def of(*kinds: str) -> dict[Key, Variable]:
        return {key: v for key, v in programme.variables.items() if key.kind in kinds and not v.is_fixed}

    def least(*kinds: str, sign: int = 1) -> Objective:
        return Objective({key: sign * v.hours for key, v in of(*kinds).items()})

    def shared(*kinds: str) -> Iterator[Objective]:
        # Least squares, weighted by size, shares a tie in proportion. A block without limit is therefore left the rest.
        sized = {
            k: (v.hours / (v.high - v.low), v.low)
            for k, v in of(*kinds).items()
            if v.high is not None and v.low is not None
        }
        yield Objective(
            {key: -weight * low for key, (weight, low) in sized.items()}, {k: w for k, (w, _) in sized.items()}
        )
        unlimited = {key: v for key, v in of(*kinds).items() if key not in sized}
        yield Objective(
            {k: -v.hours * (v.low or 0) for k, v in unlimited.items()}, {k: v.hours for k, v in unlimited.items()}
        )

    yield least("waste")
    yield Objective(curvature={loss.flow: loss.factor for loss in programme.losses})
    yield least("shortage", "glut")
    yield least("load", sign=-1)
    yield least("charge", "discharge")
    yield least("bought", "sold")
    yield least("spill")
    yield from shared("charge", "discharge")
    yield from shared("generator", "load")
    yield least("spare reserve")
    yield from shared("reserve")
    yield least("level", sign=-1)
    yield Objective(curvature={key: v.hours for key, v in of("flow").items()})
    yield Objective(curvature=dict.fromkeys(programme.variables, ONE))
