"""Spreads work over an Executor, by default over all cores."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from workings.errors import WorkingsError

T = TypeVar("T")
Progress = Callable[[Sequence[Any], str], Iterable[Any]]
_MOST_PROCESSES = 61  # on Windows
# cvxpy, matplotlib and WeasyPrint keep global state, so threads must take turns.
_ONE_AT_A_TIME = threading.Lock()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the work
    gc.freeze()  # or the collector keeps walking the libraries' own objects
    gc.set_threshold(100_000)


@contextmanager
def processes(jobs: int) -> Iterator[Executor | None]:
    if jobs < 2:
        yield None
        return
    executor = ProcessPoolExecutor(min(jobs, _MOST_PROCESSES), initializer=_prepare_worker)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


def _stop_solver_threads() -> None:
    """A forked worker would wait for ever on HiGHS's threads, which it does not inherit. They start again when needed."""
    if highs := sys.modules.get("highspy"):
        highs.Highs.resetGlobalScheduler(True)


def _in_turn(function: Callable[..., T], *arguments: Any) -> T:
    with _ONE_AT_A_TIME:
        return function(*arguments)


@dataclass(frozen=True)
class Workers:
    executor: Executor | None
    progress: Progress

    def run(self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], label: str) -> list[T]:
        """The results, in the order of the jobs."""
        if self.executor is None:
            return [function(*job) for job in self.progress(jobs, label)]
        _stop_solver_threads()
        futures = []
        try:
            futures += [self.executor.submit(_in_turn, function, *job) for job in jobs]
            return [future.result() for future in self.progress(futures, label)]
        except BrokenExecutor:
            raise WorkingsError("a worker stopped, perhaps for lack of memory; try again with fewer at once") from None
        finally:
            for future in futures:
                future.cancel()
