"""The limits that a solution may reach as a datum moves."""

from collections.abc import Hashable
from typing import NamedTuple

from workings.maths.expr import Expr
from workings.studies.base import Outcome


class Limit(NamedTuple):
    quantity: Expr
    bound: Expr


def limits_of(outcome: Outcome) -> dict[Hashable, Limit]:
    return {}
