"""Whether a market can be worked without something that turns out to make no difference."""

from workings.maths.expr import magnitude
from workings.optimum.dispatch import Dispatch, dispatch
from workings.optimum.keys import balance_key, block_key
from workings.system.system import System

_SAME = 1e-9


def same_dispatch(simpler: System, whole: Dispatch) -> Dispatch | None:
    """That of a system with some variables or rows fewer. None unless its outputs and prices are those of the whole.

    Even what is idle may narrow a range of prices, or change which of two equal dispatches is taken.
    """
    if not whole.optimum.is_exact:
        return None
    found = dispatch(simpler, is_held=True)
    own, other = found.optimum, whole.optimum
    agrees = (
        all(value == other.values[key] for key, value in own.values.items())
        and all(price == other.prices.of_rows[key] for key, price in own.prices.of_rows.items())
        and all(ends == other.prices.ranges.get(key) for key, ends in own.prices.ranges.items())
    )
    return found if agrees else None


def has_same_dispatch(own: Dispatch, priced: Dispatch) -> bool:
    """Whether a market with a price in place of a limit has the same quantities and prices, to rounding."""
    blocks = (block_key(block, period) for period in own.system.periods for block in period.blocks)
    buses = (balance_key(bus, period) for period in own.system.periods for bus in period.network.buses)
    mine, theirs = own.optimum, priced.optimum
    gaps = [mine.values[key] - theirs.values[key] for key in blocks]
    gaps += (mine.prices.of_rows[key] - theirs.prices.of_rows[key] for key in buses)
    return max(map(magnitude, gaps)) < _SAME
