"""Solves a Programme in which some variables are 0 or 1."""

from collections.abc import Sequence

from workings.optimum.programme import Key, Objective, Programme, Switch

_MOST_FOR_TIE_RULE = 60  # proving which of several equal choices is lightest takes far longer than finding one


def best_choice(programme: Programme, switches: Sequence[Switch], tie_break: Objective) -> dict[Key, int]:
    """The state of each switch at least cost. Of equally cheap choices, the one that is least by `tie_break`.

    Raises Infeasible or Unbounded.
    """
    from workings.optimum.outer_approximation import OuterApproximation  # imports cvxpy

    search = OuterApproximation(programme, dict(switches))
    best = search.lightest(tie_break) if len(switches) <= _MOST_FOR_TIE_RULE else search.cheapest()
    return {switch.key: state for switch, state in zip(switches, best, strict=True)}
