"""Puts off loading the parts of libraries that cvxpy imports and that a command seldom uses."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader

# cvxpy imports every solver to see which are installed, and scipy touches every part of numpy.
_SELDOM_USED = ("scipy.optimize", "highspy", "osqp", "scs", "numpy.f2py", "numpy.testing", "numpy.polynomial")


class _Deferring:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def defer_seldom_used() -> None:
    """From now on, each of them loads when it is first used. Only for a process that is ours alone."""
    sys.meta_path.insert(0, _Deferring)
