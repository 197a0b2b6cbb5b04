"""The prices of a long horizon, by the rules of `pricing`. Each price's own range is not searched for."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from workings.optimum.convex import Arrays, Matrices, Vector
from workings.optimum.floating.algebra import NEARLY, Mask
from workings.optimum.floating.polish import Conditions, Point
from workings.optimum.floating.wide import WideFace
from workings.optimum.keys import OF_ROLE
from workings.optimum.pricing import Prices
from workings.optimum.programme import Key, Multiplier, Programme
from workings.system.blocks import Role

_NOUGHT = 1e-10


def wide_prices(programme: Programme, optimal: Point, chosen: Vector, rule: str) -> Prices:
    """The same prices support every optimal point, so they are sought from `optimal`, which has the most room."""
    data = Matrices.of(programme)
    face, held = _valid_prices(data, optimal)
    if face.moving.any():
        count = len(programme.rows)
        kinds = _multipliers([*programme.rows, *(data.keys[n] for n in held)])
        is_row = np.arange(len(kinds)) < count
        is_price = is_row & (kinds == Multiplier.PRICE) & face.moving
        paid = np.concatenate([_bought(data, chosen) * data.hours, np.zeros(len(held))])
        _apply_rule(face, is_price, paid, 1 if rule == "last" else -1)
        for linear, curvature in _least_shadow_prices(face.data, kinds, is_row):
            face.minimise(linear.astype(float), curvature.astype(float))
    prices = face.x[: len(programme.rows)]
    prices = np.where(np.abs(prices) > _NOUGHT, prices, 0)
    margins = Conditions(data, *data.costs).margins(Point(chosen, prices * data.hours)) / data.spans
    margins[np.abs(margins) < NEARLY] = 0
    on_limit = np.flatnonzero((chosen == data.low) | (chosen == data.high))
    return Prices(
        dict(zip(programme.rows, prices.tolist(), strict=True)),
        dict(zip((data.keys[n] for n in on_limit.tolist()), margins[on_limit].tolist(), strict=True)),
        {},
    )


def _multipliers(keys: Iterable[Key]) -> Vector:
    return np.array([key.kind.multiplier for key in keys], dtype=object)


def _valid_prices(data: Matrices, point: Point) -> tuple[WideFace, list[int]]:
    """A face whose variables are the rows' prices and then the margins of the held variables, which are also returned."""
    room = NEARLY * (1 + np.abs(point.x))
    at_low, at_high = point.x - data.low <= room, data.high - point.x <= room
    held = np.flatnonzero(at_low | at_high)
    earned = sparse.diags_array(1 / data.spans) @ data.matrix.T @ sparse.diags_array(data.hours)
    matrix = sparse.hstack([earned, sparse.eye_array(len(data.keys), format="csc")[:, held]], format="csr")
    free = np.full(len(data.hours), np.inf)
    low = np.concatenate([-free, np.where(at_high[held], -np.inf, 0)])
    high = np.concatenate([free, np.where(at_low[held], np.inf, 0)])
    margins = Conditions(data, *data.costs).margins(point) / data.spans
    x = np.clip(np.concatenate([point.y / data.hours, margins[held]]), low, high)
    return WideFace(Arrays(matrix, matrix @ x, low, high), x, low < high), held.tolist()


def _bought(data: Matrices, x: Vector) -> Vector:
    """By row, what fixed and responsive loads take."""
    load = OF_ROLE[Role.LOAD]
    taken = np.where([key.kind == load for key in data.keys], x, 0)
    return np.asarray(data.right + abs(data.matrix) @ taken)


def _apply_rule(face: WideFace, is_price: Mask, paid: Vector, sign: int) -> None:
    """As in `pricing`: the least that buyers pay, or the most. A price with no end on that side takes its other end."""
    flat = np.zeros(len(paid))
    if not face.minimise(sign * paid * is_price, flat):
        face.minimise(sign * paid * (is_price & (paid > 0) & ~face.endless(is_price, sign)), flat)
    for towards in (sign, -sign):
        if not face.minimise(towards * is_price.astype(float), flat):
            face.minimise(towards * (is_price & ~face.endless(is_price, towards)).astype(float), flat)
    face.minimise(flat, is_price.astype(float))


def _least_shadow_prices(dual: Arrays, kinds: Vector, is_row: Mask) -> Iterator[tuple[Vector, Vector]]:
    """The linear and the squared terms of each objective that settles what is still open."""
    flat = np.zeros(len(kinds))
    sides = np.isfinite(dual.low).astype(float) - np.isfinite(dual.high)
    yield sides * (~is_row & (kinds == Multiplier.SHADOW_PRICE)), flat
    yield is_row & (kinds == Multiplier.STOCK_VALUE), flat
    yield flat, ~is_row & (kinds == Multiplier.LINE_PRICE)
    yield flat, flat + 1
