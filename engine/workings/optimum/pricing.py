"""Finds every set of prices that supports a dispatch, and picks one by the case's `price_rule`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from workings.maths.expr import Value
from workings.optimum.exact import ExactFace
from workings.optimum.keys import OF_ROLE
from workings.optimum.programme import ONE, ZERO, Face, Key, Kind, Multiplier, Objective, Programme, Row, Span, Variable
from workings.system.blocks import Role


@dataclass(frozen=True)
class Prices:
    of_rows: dict[Key, Value]
    # For a variable on a limit: its marginal cost less what it earns. Positive on a lower limit, negative on an upper.
    margins: dict[Key, Value]
    ranges: dict[Key, Span]  # only of the rows whose price is not unique


def _margin_key(key: Key) -> Key:
    """The dual variable of a variable's bounds."""
    return key._replace(kind=Kind(f"margin of {key.kind.name}"))


def _conditions(programme: Programme, values: Mapping[Key, Value]) -> Programme:
    """The optimality conditions, as a programme whose variables are the prices."""
    dual = Programme({key: Variable() for key in programme.rows})
    held: dict[Key, Row] = {}
    for key, earned in programme.columns().items():
        variable, x = programme.variables[key], values[key]
        row = Row(earned, variable.cost + variable.curvature * Fraction(x) if variable.curvature else variable.cost)
        at_low, at_high = x == variable.low, x == variable.high
        if at_low or at_high:
            dual.variables[_margin_key(key)] = Variable(None if at_high else ZERO, None if at_low else ZERO)
            held[key] = row._replace(terms={_margin_key(key): ONE} | earned)
        else:
            dual.rows[key] = row
    dual.rows |= held
    return dual


def choose_prices(
    programme: Programme, values: Mapping[Key, Value], rule: str, valid: Mapping[Key, Value] | None
) -> Prices:
    """`valid` is one supporting set in floating point, or None to work exactly."""
    from workings.optimum.floating.margins import margins_if_unique  # imports scipy

    if valid is not None and (unique := margins_if_unique(programme, values, valid)) is not None:
        return Prices({key: price if abs(float(price)) > 1e-10 else 0.0 for key, price in valid.items()}, unique, {})
    dual = _conditions(programme, values)
    face = ExactFace(dual, {}) if valid is None else _face_through(dual, valid)
    ranges = {} if face.is_point else _narrow(face, programme, dual, values, rule)
    chosen = face.values
    margins = {key: chosen[_margin_key(key)] for key in programme.variables if _margin_key(key) in chosen}
    return Prices({key: chosen[key] for key in programme.rows}, margins, ranges)


def spans_of(programme: Programme, values: Mapping[Key, Value], rows: Iterable[Key]) -> dict[Key, Span]:
    """The least and greatest multiplier of each row, over all the sets of prices that support these exact values."""
    face = ExactFace(_conditions(programme, values), {})
    return {key: face.span(key) for key in rows}


def never_zero(programme: Programme, values: Mapping[Key, Value], rows: Iterable[Key]) -> set[Key]:
    """The rows whose multipliers are not zero in any set of prices that supports these exact values."""
    spans = spans_of(programme, values, rows)
    return {
        key for key, (low, high) in spans.items() if (low is not None and low > 0) or (high is not None and high < 0)
    }


def _face_through(dual: Programme, valid: Mapping[Key, Value]) -> Face:
    from workings.optimum.floating.face import FloatFace

    point = dict(valid)
    for key, row in dual.rows.items():
        if (margin := _margin_key(key)) in dual.variables:
            point[margin] = float(row.right) - sum(float(c) * valid[k] for k, c in row.terms.items() if k != margin)
    return FloatFace.through(dual, point)


def _narrow(
    face: Face, programme: Programme, dual: Programme, values: Mapping[Key, Value], rule: str
) -> dict[Key, Span]:
    """Shrink the face of valid prices to one point. Returns the range that each price had, if it was not unique."""
    spans = {key: face.span(key) for key in programme.rows if key.kind.has_range}
    ranges = {key: span for key, span in spans.items() if _is_wide(*span)}
    open_prices = {key: programme.rows[key] for key in ranges if key.kind.multiplier is Multiplier.PRICE}
    _apply_rule(face, open_prices, values, 1 if rule == "last" else -1)
    if programme.anchors and not face.is_point:
        face.minimise(_distance_from_anchors(programme, face.values))
    for objective in _least_shadow_prices(programme, dual):
        if not face.is_point and (objective.linear or objective.curvature):
            face.minimise(objective)
    return ranges


def _distance_from_anchors(programme: Programme, prices: Mapping[Key, Value]) -> Objective:
    """The sum of squares, weighted by hours."""
    weights = {key: programme.rows[key].hours for key in programme.anchors}
    targets = {key: Fraction(prices[to]) if isinstance(to, Key) else to for key, to in programme.anchors.items()}
    return Objective({key: -weights[key] * target for key, target in targets.items()}, weights)


def _least_shadow_prices(programme: Programme, dual: Programme) -> Iterator[Objective]:
    """What is still open does not touch a market price. Take the least values, and for lines the most even."""

    def margins(multiplier: Multiplier) -> dict[Key, Variable]:
        keys = (_margin_key(key) for key in programme.variables if key.kind.multiplier is multiplier)
        return {key: dual.variables[key] for key in keys if key in dual.variables}

    limits = margins(Multiplier.SHADOW_PRICE).items()
    yield Objective({key: ONE if v.low is not None else -ONE for key, v in limits if (v.low, v.high) != (None, None)})
    yield Objective({key: ONE for key in programme.rows if key.kind.multiplier is Multiplier.STOCK_VALUE})
    yield Objective(curvature=dict.fromkeys(margins(Multiplier.LINE_PRICE), ONE))
    yield Objective(curvature=dict.fromkeys(dual.variables, ONE))


def _is_wide(low: Value | None, high: Value | None) -> bool:
    return low is None or high is None or high - low > (1e-6 if isinstance(high, float) else 0)


def _apply_rule(face: Face, open_prices: Mapping[Key, Row], values: Mapping[Key, Value], sign: int) -> None:
    """Keep the prices that minimise what buyers pay, or with a sign of -1 maximise it.

    A price whose range has no end on that side takes its other end.
    """

    def bounded(keys: Iterable[Key], towards: int) -> list[Key]:
        return [key for key in keys if face.span(key)[towards < 0] is not None]

    paid = {}
    for key, row in open_prices.items():
        bought = row.right + sum(Fraction(values[k]) for k in row.terms if k.kind == OF_ROLE[Role.LOAD])
        paid[key] = sign * row.hours * bought
    if not face.minimise(Objective(paid)):
        face.minimise(Objective({key: paid[key] for key in bounded(open_prices, sign) if sign * paid[key] > 0}))
    for towards in (sign, -sign):
        face.minimise(Objective(dict.fromkeys(bounded(open_prices, towards), Fraction(towards))))
    face.minimise(Objective(curvature=dict.fromkeys(open_prices, ONE)))
