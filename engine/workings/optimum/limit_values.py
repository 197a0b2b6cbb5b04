"""What relaxing a limit is worth: the least that its multiplier is at any prices that support the optimum.

That is the one-sided derivative of the cost. It differs from the multiplier at the chosen prices only at a degenerate
optimum, where relaxing a limit saves less than tightening it costs.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from workings.maths.expr import Value
from workings.optimum.active_set import Bound
from workings.optimum.exact import ExactFace
from workings.optimum.programme import MINUS_ONE, ONE, ZERO, Face, Key, Kind, Objective, Programme, Row, Variable
from workings.optimum.solver import Optimum
from workings.optimum.tangents import curved_values, tangent

Relaxation = tuple[Bound, ...]  # the bounds that one limit of the case sets, and that move with it
_MARGIN, _SHARE, _WORTH = map(Kind, ("change of margin", "share of worth", "worth"))
_NEGLIGIBLE = 1e-8


def reached(optimum: Optimum, bounds: Iterable[Bound]) -> Relaxation:
    def is_reached(key: Key, side: int) -> bool:
        variable = optimum.programme.variables[key]
        return optimum.is_held(key) and optimum.values[key] == (variable.high if side > 0 else variable.low)

    return tuple(bound for bound in bounds if is_reached(*bound))


def multiplier_of(optimum: Optimum, bound: Bound) -> Value:
    """At the chosen prices."""
    gain = -bound.side * optimum.prices.margins.get(bound.key, ZERO)
    return gain if gain > 0 and reached(optimum, [bound]) else ZERO


def worth_of(optimum: Optimum, relaxations: Sequence[Relaxation]) -> list[Value]:
    """What each saves, for each unit by which it is relaxed and each hour."""
    worths = [sum((multiplier_of(optimum, bound) for bound in each), ZERO) for each in relaxations]
    doubtful = {n: each for n, each in enumerate(relaxations) if worths[n] and not _is_settled(optimum, each)}
    if doubtful:
        face = _other_prices(optimum, doubtful)
        for n in doubtful:
            fall = face.span(Key(_WORTH, str(n)))[0] or ZERO
            if fall < -_NEGLIGIBLE:
                worths[n] = worths[n] + fall if worths[n] + fall > _NEGLIGIBLE else ZERO
    return worths


def least_favourable_prices(optimum: Optimum, relaxation: Relaxation) -> dict[Key, Value]:
    """The multipliers of the rows at which this relaxation is worth least, and that are nearest to the chosen ones."""
    face, rows = _other_prices(optimum, {0: relaxation}), optimum.programme.rows
    face.minimise(Objective({Key(_WORTH, "0"): ONE}))
    face.minimise(Objective(curvature=dict.fromkeys(rows, ONE)))
    changes = face.values
    return {key: optimum.prices.of_rows[key] + changes[key] for key in rows}


def has_one_set_of_prices(optimum: Optimum) -> bool:
    """Whether the variables between their limits fix every multiplier, so that the optimum is not degenerate."""
    return _other_prices(optimum, {}).is_point


def _is_settled(optimum: Optimum, relaxation: Relaxation) -> bool:
    """Whether it depends only on prices that are known to be unique."""
    if optimum.programme.curves and optimum.prices.ranges:
        return False
    rows = (row for bound in relaxation for row in optimum.columns[bound.key])
    return all(row.kind.has_range and row not in optimum.prices.ranges for row in rows)


def _other_prices(optimum: Optimum, relaxations: Mapping[int, Relaxation]) -> Face:
    """The changes to the prices that still support the optimum, each with the change in what these are worth."""
    programme = optimum.programme
    straight = tangent(programme, curved_values(programme, optimum.values), dict.fromkeys(programme.rows, ZERO))
    changes = Programme({key: Variable() for key in programme.rows})
    for key, column in straight.columns().items():
        if optimum.is_held(key):
            room = -Fraction(optimum.prices.margins[key])
            at_low, at_high = (reached(optimum, [Bound(key, side)]) for side in (-1, 1))
            changes.variables[_named(_MARGIN, key)] = Variable(
                None if at_high else min(room, ZERO), None if at_low else max(room, ZERO)
            )
            column = {_named(_MARGIN, key): ONE} | column
        changes.rows[key] = Row(column)
    for n, relaxation in relaxations.items():
        worth, shares = Key(_WORTH, str(n)), [_add_share(changes, optimum, b) for b in reached(optimum, relaxation)]
        changes.add_limit(worth, dict.fromkeys(shares, ONE), None, None)
    if optimum.is_exact:
        return ExactFace(changes, {})
    from workings.optimum.floating.face import FloatFace  # imports scipy

    return FloatFace.through(changes, dict.fromkeys(changes.variables, 0.0))


def _named(kind: Kind, key: Key, side: int = 0) -> Key:
    return key._replace(kind=Kind(f"{kind.name} {side} of {key.kind.name}"))


def _add_share(changes: Programme, optimum: Optimum, bound: Bound) -> Key:
    """The change in a bound's multiplier, which stays at least zero and at least the gain from crossing the bound."""
    share, now = _named(_SHARE, *bound), Fraction(multiplier_of(optimum, bound))
    gain = -bound.side * Fraction(optimum.prices.margins[bound.key])
    changes.variables[share] = Variable(-now)
    terms = {share: MINUS_ONE, _named(_MARGIN, bound.key): Fraction(-bound.side)}
    changes.add_limit(_named(_WORTH, *bound), terms, None, now - gain)
    return share
