"""Sparse linear algebra that tolerates dependent rows: optimality equations, and null spaces."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from workings.optimum.convex import Vector

Mask = NDArray[np.bool_]

NEARLY = 1e-7  # a value this close to a limit is on it, and a margin this small is none
NEGLIGIBLE = 1e-9  # an entry of a unit vector that is only rounding error
_REGULARISER = 1e-8
_PINNING_ROUNDS = 30
_MOST_SPARSE_ENTRIES = 500  # in one row or column


def saddle_factors(matrix: Any, diagonal: Vector) -> Any:
    """The LU factors of `[[diagonal, matrixᵀ], [matrix, 0]]`, regularised so that ties do not make it singular."""
    lower = sparse.eye_array(matrix.shape[0]) * -_REGULARISER
    blocks = [[sparse.diags_array(diagonal + _REGULARISER), matrix.T], [matrix, lower]]
    saddle = sparse.block_array(blocks, format="csc")
    is_dense = np.diff(saddle.indptr) > _MOST_SPARSE_ENTRIES
    return _Bordered(saddle, is_dense) if is_dense.any() else splu(saddle)


class _Bordered:
    """Factors of a symmetric matrix with a few dense rows and columns, which are solved for by their Schur complement.

    A capacity to build, or an emissions cap, bears on every period. Left in, it would fill the factors.
    """

    def __init__(self, matrix: Any, is_dense: Mask) -> None:
        self.shape, self._is_dense = matrix.shape, is_dense
        self._inner = splu(sparse.csc_array(matrix[:, ~is_dense][~is_dense]))
        columns = matrix[:, is_dense].toarray()
        self._border = columns[~is_dense]
        self._response = self._inner.solve(self._border)
        self._complement = columns[is_dense] - self._border.T @ self._response

    def solve(self, right: Vector) -> Vector:
        inner, found = self._inner.solve(right[~self._is_dense]), np.empty_like(right)
        found[self._is_dense] = np.linalg.solve(self._complement, right[self._is_dense] - self._border.T @ inner)
        found[~self._is_dense] = inner - self._response @ found[self._is_dense]
        return found


def _filtered(factors: Any, vectors: Vector) -> Vector:
    """One pass of inverse iteration: keeps the part of each vector that is in the null space, and shrinks the rest."""
    columns, count = vectors.shape
    padded = np.vstack([vectors, np.zeros((factors.shape[0] - columns, count))])
    kept: Vector = _REGULARISER * factors.solve(padded)[:columns]
    return kept


def null_directions(matrix: Any) -> Vector:
    """An orthonormal basis of the matrix's null space, found by filtering more and more random vectors."""
    rows, columns = matrix.shape
    if not rows or not columns:
        return np.eye(columns)
    factors, count = saddle_factors(matrix, np.zeros(columns)), 4
    while True:
        trial = np.linalg.qr(np.random.default_rng(0).standard_normal((columns, min(count, columns))))[0]
        for _ in range(2):
            trial = np.linalg.qr(_filtered(factors, trial))[0]
        image = np.linalg.qr(np.vstack([matrix @ trial, np.zeros((trial.shape[1],) * 2)]), mode="r")
        _, sizes, rotation = np.linalg.svd(image)
        found: Vector = trial @ rotation[sizes < NEGLIGIBLE].T
        if found.shape[1] < count or count >= columns:
            return found
        count *= 4


class NullSpace:
    """The directions in which some columns of a matrix can move and leave its rows as they are."""

    def __init__(self, matrix: Any, movable: Mask) -> None:
        self._columns = _not_pinned_by_one_row(sparse.csr_array(matrix), movable)
        own = sparse.csr_array(matrix[:, self._columns])
        own = own[np.flatnonzero(np.diff(own.indptr))]
        self._factors = saddle_factors(own, np.zeros(own.shape[1])) if own.shape[0] else None
        trial = np.random.default_rng(0).standard_normal(len(movable))
        self.moving: Mask = np.abs(self.part_of(trial)) > NEGLIGIBLE

    def part_of(self, vector: Vector) -> Vector:
        """Its projection on those directions."""
        kept, part = vector[self._columns, np.newaxis], np.zeros(len(vector))
        for _ in range(3 if self._factors else 0):
            kept = _filtered(self._factors, kept)
        part[self._columns] = kept[:, 0]
        return part


def _not_pinned_by_one_row(matrix: Any, movable: Mask) -> Mask:
    """A row with one movable column pins it. A few rounds of that leave far less to factorise."""
    pattern, movable = (matrix != 0).astype(float), movable.copy()
    for _ in range(_PINNING_ROUNDS):
        movable &= pattern.T @ (pattern @ movable == 1) == 0
    return movable


def independent_groups(matrix: Any) -> Iterator[Any]:
    """The columns that the rows leave free to move, in groups that share no row."""
    rows, columns = matrix.shape
    moving = np.arange(columns)
    if rows and columns:
        factors = saddle_factors(matrix, np.zeros(columns))
        trial = np.random.default_rng(0).standard_normal((columns, 2))
        for _ in range(3):
            trial = _filtered(factors, trial)
        moving = np.flatnonzero(np.abs(trial).max(axis=1) > NEGLIGIBLE)
    if not moving.size:
        return
    shared = abs(matrix[:, moving])
    count, labels = connected_components(shared.T @ shared, directed=False)
    for label in range(count):
        yield moving[labels == label]
