"""The parts of a case often solve the same small programme, and then share one optimum."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from workings.optimum.programme import Programme
from workings.optimum.solver import Optimum, find_optimum

_MOST_VARIABLES = 200  # a larger one is seldom repeated, and would hold much memory
_KEPT = 128


@dataclass(frozen=True)
class _ByContent:
    content: Hashable
    programme: Programme = field(compare=False)


def exact_optimum(programme: Programme, price_rule: str) -> Optimum:
    """As `find_optimum` gives it in fractions. Raises Infeasible or Unbounded."""
    if len(programme.variables) > _MOST_VARIABLES:
        return find_optimum(programme, price_rule, exact=True)
    return replace(_kept(_ByContent(_content(programme), programme), price_rule), programme=programme)


def forget_optima() -> None:
    """Called as each case begins, so that none rests on another's solving."""
    _kept.cache_clear()


def _content(programme: Programme) -> Hashable:
    rows = tuple((key, tuple(row.terms.items()), *row[1:]) for key, row in programme.rows.items())
    preferences = tuple((tuple(each.linear.items()), tuple(each.curvature.items())) for each in programme.preferences)
    return (
        tuple(programme.variables.items()),
        rows,
        tuple(programme.curves),
        preferences,
        tuple(programme.anchors.items()),
    )


@lru_cache(maxsize=_KEPT)
def _kept(known: _ByContent, price_rule: str) -> Optimum:
    return find_optimum(known.programme, price_rule, exact=True)
