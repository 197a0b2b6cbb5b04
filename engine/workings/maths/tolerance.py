"""Equality of values that may have come through floating point."""

from workings.maths.expr import Value, magnitude

_ABSOLUTE = 1e-9
_RELATIVE = 1e-7


def is_same(one: Value, other: Value) -> bool:
    """Equal but for the error of floating-point arithmetic on figures of ordinary size."""
    return abs(float(one - other)) < _ABSOLUTE


def is_close(one: Value, other: Value) -> bool:
    """A looser test, which grows with the figures, for what a large case finds in floating point."""
    return magnitude(one - other) <= _RELATIVE * (1 + magnitude(one))
