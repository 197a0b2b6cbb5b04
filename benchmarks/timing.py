"""Times whole processes in turn, so that a busy moment slows both sides of a ratio."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

Command = Sequence[str | Path]
RSS_PER_MEBIBYTE = 2**20 if sys.platform == "darwin" else 2**10  # macOS counts bytes, and Linux kibibytes


class Failed(Exception):
    pass


class Run(NamedTuple):
    seconds: float
    mebibytes: float  # the peak of its largest process
    output: str


def run(command: Command) -> Run:
    """The time, memory and output of a command, run in an empty folder so that it finds no earlier output."""
    with TemporaryDirectory() as folder, TemporaryFile() as output, TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            last_lines = errors.read().decode(errors="replace").strip().splitlines()[-3:]
            raise Failed(
                f"{' '.join(map(str, command))} ended with status {process.returncode}: {' '.join(last_lines)}"
            )
        return Run(seconds, usage.ru_maxrss / RSS_PER_MEBIBYTE, output.read().decode())


def in_turn(commands: Sequence[Command], rounds: int) -> list[list[Run]]:
    """Each command's runs. The order is reversed every round."""
    runs: list[list[Run]] = [[] for _ in commands]
    for number in range(rounds):
        turns = list(zip(runs, commands, strict=True))
        if number % 2:
            turns.reverse()
        for own, command in turns:
            own.append(run(command))
    return runs


def seconds(runs: Sequence[Run]) -> float:
    return median(each.seconds for each in runs)


def peak(runs: Sequence[Run]) -> float:
    return max(each.mebibytes for each in runs)


def ratios(runs: Sequence[Run], others: Sequence[Run]) -> list[float]:
    """The ratio of the times in each round."""
    return [one.seconds / other.seconds for one, other in zip(runs, others, strict=True)]
