"""The equations that settle a tie which spans periods or buses, where no two units can simply share in proportion."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, figure, total
from workings.maths.linear import Echelon
from workings.maths.units import RATIO
from workings.optimum.keys import OF_ROLE, block_key
from workings.optimum.programme import ONE, Key
from workings.optimum.solver import Optimum
from workings.studies.market.view import View
from workings.system.blocks import Block, Role

_AT_NO_COST = Claim(
    "conditions.exchange",
    "At no cost, {rising:sym} could rise while {falling:sym} {falling:falls|fall}{others}.",
    when="the programme costs the same with those quantities moved a little in those directions",
)

# Those that the rules for ties share in proportion, from the last to be settled to the first.
_SHARED = (
    (OF_ROLE[Role.GENERATOR], OF_ROLE[Role.LOAD]),
    (OF_ROLE[Role.CHARGE], OF_ROLE[Role.DISCHARGE]),
)


class Exchange(NamedTuple):
    """How much is in use of what could rise, and of what would then fall: a fraction, where there is an upper limit."""

    reason: Text
    rising: Expr
    falling: Expr


class _Tied(NamedTuple):
    block: Block
    quantity: Symbol


def exchanges(view: View, unknowns: Sequence[Symbol]) -> Iterator[Exchange]:
    """The rule takes the least sum of squares, so its slope is zero along each move that costs nothing."""
    optimum, names = view.dispatch.optimum, {unknown.name for unknown in unknowns}
    if not optimum.is_exact or optimum.programme.curves:
        return
    tied = {
        block_key(block, each.period): _Tied(block, each.quantity(block))
        for each in (view.at(period.name) for period in view.dispatch.system.periods)
        for block in filter(each.is_free, each.period.blocks)
        if not block.slope and each.quantity(block).name in names
    }
    if len(tied) < 2:
        return
    for move in _free_moves(optimum):
        first = max(_precedence(optimum, key) for key in move)
        own = {key: step for key, step in move.items() if _precedence(optimum, key) == first}
        with_others = any(_precedence(optimum, key) for key in move.keys() - own.keys())
        if first and own.keys() <= tied.keys() and (exchange := _exchange(optimum, own, tied, with_others)):
            yield exchange


def _precedence(optimum: Optimum, key: Key) -> int:
    """Higher for what the rules settle sooner, and zero for what they do not share."""
    stage = next((n for n, kinds in enumerate(_SHARED, 1) if key.kind in kinds), 0)
    return stage and 2 * stage + (optimum.programme.variables[key].high is not None)


def _free_moves(optimum: Optimum) -> Iterator[dict[Key, Fraction]]:
    """A basis of the moves that keep every row and cost nothing, each disturbing as little as it can of what is settled."""
    programme, rows = optimum.programme, Echelon[Key]()
    free = {key: None for key, each in programme.variables.items() if not each.curvature and not optimum.is_held(key)}
    for row in programme.rows.values():
        terms = {key: weight for key, weight in row.terms.items() if key in free}
        rows.add(terms, rank=lambda key: _precedence(optimum, key))
    for key in (key for key in free if key not in rows.rows):
        move = {pivot: row[key] for pivot, row in rows.rows.items() if key in row} | {key: ONE}
        yield {each: move[each] for each in free if each in move}


def _exchange(
    optimum: Optimum, move: Mapping[Key, Fraction], tied: Mapping[Key, _Tied], with_others: bool
) -> Exchange | None:
    """It is `with_others` if units that the rule settles later must move too."""
    energies = {key: step * optimum.programme.variables[key].hours for key, step in move.items()}
    scale = max(energies.values(), key=abs)
    weights = {key: energy / scale for key, energy in energies.items()}
    up, down = ([key for key, weight in weights.items() if sign * weight > 0] for sign in (1, -1))
    rising, falling = (total(_in_use(tied[key], abs(weights[key])) for key in side) for side in (up, down))
    if not down or rising.value != falling.value:
        return None
    steps = {key: step / scale for key, step in move.items()}
    reason = _AT_NO_COST(
        (optimum, steps),
        rising=[tied[key].quantity for key in up],
        falling=[tied[key].quantity for key in down],
        others=say(", with other units making up the balance") if with_others else Text(),
    )
    if all(tied[key].block.size for key in move):
        reason += say("By rule, the fractions of their ranges that are in use add up to the same on each side.")
    else:
        reason += say("They have no upper limits, so by rule their amounts above any minimum add up to the same on each side.")  # fmt: skip
    if any(abs(weight) != 1 for weight in weights.values()):
        reason += say("Each is weighted by the energy that it would move.")
    return Exchange(reason, rising, falling)


def _in_use(tied: _Tied, weight: Fraction) -> Expr:
    return Number(weight, RATIO) * fraction_in_use(tied.block, tied.quantity)


def proportion_words(blocks: Sequence[Block]) -> Text:
    """How blocks with upper limits share a tie."""
    has_minimum = any(block.low for block in blocks)
    return say("in proportion to {what}", what=say("maximum less minimum" if has_minimum else "their sizes"))


def fraction_in_use(block: Block, quantity: Symbol) -> Expr:
    """Of its range. With no upper limit, just the amount above its minimum."""
    size = 1 if block.high is None else figure(Number(block.high, quantity.unit) - block.low, quantity.unit)
    return (quantity - block.low) / size
