"""Does a command's work on each file, on several cores if it may, and reports in the order of the files."""

import io
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import Generic, NamedTuple, NoReturn, TypeVar

from workings.assessment.workers import Workers, cores, processes
from workings.case.reading.references import files_of
from workings.cli.common import progress, report
from workings.errors import Place, WorkingsError

T = TypeVar("T")


def for_each_file(files: Sequence[Path], label: str, action: Callable[[Path], T], jobs: int) -> list[T | None]:
    """What the action returns for each file, or None where it failed. One bad file does not stop the rest."""
    count = min(jobs, len(files), 2 * cores())
    with helpers(count if count > 1 else 0) as executor:
        if executor is None:
            return [_reporting_errors(action, file) for file in progress(files, label)]
        work = [(partial(_reporting_errors, action, file),) for file in files]
        # The largest go first, so that no core is left with a long job at the end.
        done = Workers(executor, progress).each(in_helper, work, label, sizes=list(map(_size, files)))
        return [each.replayed() for each in done]


def _reporting_errors(action: Callable[[Path], T], file: Path) -> T | None:
    try:
        return action(file)
    except WorkingsError as error:
        report(error.at(Place(str(file))), is_error=True)
        return None


def _size(file: Path) -> int:
    """In bytes, with the files that it names."""
    size = 0
    for each in files_of(file):
        with suppress(OSError, ValueError):
            size += each.stat().st_size
    return size


@contextmanager
def helpers(count: int) -> Iterator[Executor | None]:
    """So many processes. If the block is cut short, as by Ctrl+C, they do not finish what they have begun."""
    with processes(count, fewest=1) as executor:
        try:
            yield executor
        except BaseException:
            if executor:
                from multiprocessing import active_children

                for child in active_children():
                    child.terminate()
            raise


class Done(NamedTuple, Generic[T]):
    """What a job returned, and what it printed."""

    result: T
    output: str
    errors: str

    def replayed(self) -> T:
        if self.errors:
            report(self.errors.removesuffix("\n"), is_error=True)
        if self.output:
            report(self.output.removesuffix("\n"))
        return self.result


def _stop(*_: object) -> NoReturn:
    raise SystemExit


def in_helper(job: Callable[[], T]) -> Done[T]:
    """Runs a job in one of the `helpers`. When told to stop it unwinds first, and so leaves no half-written file."""
    signal.signal(signal.SIGTERM, _stop)
    try:
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
            return Done(job(), output.getvalue(), errors.getvalue())
    except SystemExit:
        os._exit(1)  # or the pool would hand it another job
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
