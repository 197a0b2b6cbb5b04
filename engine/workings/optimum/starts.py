"""cvxpy's answer as a start. The parts of a case often solve the same small programme, and then share one."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache

from workings.optimum.programme import Estimate, Programme

_MOST_VARIABLES = 200  # beyond this, cvxpy's fixed cost is not what takes the time
_KEPT = 16


@dataclass(frozen=True)
class _ByContent:
    content: Hashable
    programme: Programme = field(compare=False)


def start_for(programme: Programme) -> Estimate:
    """Raises Infeasible or Unbounded."""
    if len(programme.variables) > _MOST_VARIABLES:
        return _estimate(programme)
    rows = tuple((key, tuple(row.terms.items()), row.right, row.hours) for key, row in programme.rows.items())
    return _kept(_ByContent((tuple(programme.variables.items()), rows, tuple(programme.curves)), programme))


@lru_cache(maxsize=_KEPT)
def _kept(known: _ByContent) -> Estimate:
    return _estimate(known.programme)


def forget_starts() -> None:
    """Called as each case begins, so that none rests on another's solving."""
    _kept.cache_clear()


def _estimate(programme: Programme) -> Estimate:
    from workings.optimum.convex import estimate  # imports cvxpy

    return estimate(programme, is_only_a_start=True)
