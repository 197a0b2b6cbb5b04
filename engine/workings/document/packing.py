"""Sends a document, or a piece of one, to another process of the same run."""

import pickle
import sys
from typing import Any

_DEEPEST_TREE = 20_000


def packed(piece: object) -> bytes:
    """Pickled. A working's tree can be as deep as there are periods, since a store's level cites the last."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST_TREE))
    try:
        return pickle.dumps(piece)
    finally:
        sys.setrecursionlimit(limit)


def unpacked(content: bytes) -> Any:
    """What `packed` was given in this run. It unpickles, so never give it bytes from elsewhere."""
    return pickle.loads(content)
