"""Spreads work over an Executor, by default over all cores."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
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


def _pool(count: int) -> Executor | None:
    from concurrent.futures import ProcessPoolExecutor  # slow to import

    try:
        return ProcessPoolExecutor(min(count, _MOST_PROCESSES), initializer=_prepare_worker)
    except (OSError, NotImplementedError):  # some containers have no semaphores
        return None


@contextmanager
def processes(jobs: int, fewest: int = 2) -> Iterator[Executor | None]:
    """A pool of so many. None if they are too few to be worth starting, or this system cannot have one."""
    executor = _pool(jobs) if jobs >= fewest else None
    try:
        yield executor
    finally:
        if executor:
            executor.shutdown(cancel_futures=True)


def _stop_solver_threads() -> None:
    """A forked worker would wait for ever on HiGHS's threads, which it does not inherit. They start again when needed."""
    if highs := sys.modules.get("highspy"):
        highs.Highs.resetGlobalScheduler(True)


def _in_turn(function: Callable[..., T], *arguments: Any) -> T:
    with _ONE_AT_A_TIME:
        return function(*arguments)


@contextmanager
def _explaining_a_break() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise WorkingsError("a worker stopped, perhaps for lack of memory; try again with fewer at once") from None


def start(executor: Executor, function: Callable[..., T], *arguments: Any) -> Future[T]:
    _stop_solver_threads()
    with _explaining_a_break():
        return executor.submit(_in_turn, function, *arguments)


def result_of(future: Future[T]) -> T:
    with _explaining_a_break():
        return future.result()


@dataclass(frozen=True)
class Workers:
    executor: Executor | None
    progress: Progress

    def run(self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], label: str) -> list[T]:
        """The results, in the order of the jobs."""
        return list(self.each(function, jobs, label))

    def each(
        self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], label: str, sizes: Sequence[int] = ()
    ) -> Iterator[T]:
        """Each result in the order of the jobs, as soon as it is there. Given their `sizes`, the largest start first."""
        if self.executor is None:
            yield from (function(*job) for job in self.progress(jobs, label))
            return
        order = sorted(range(len(jobs)), key=lambda number: -sizes[number] if sizes else 0)
        futures: dict[int, Future[T]] = {}
        try:
            for number in order:
                futures[number] = start(self.executor, function, *jobs[number])
            yield from (result_of(futures[number]) for number in self.progress(range(len(jobs)), label))
        finally:
            for future in futures.values():
                future.cancel()
