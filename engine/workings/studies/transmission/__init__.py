"""The `transmission` study: how large a line a merchant, a regulated company or a coalition would build."""

from workings.studies.base import Outcome, Task, study
from workings.studies.transmission.options import Transmission


@study("transmission", Transmission)
def solve(options: Transmission, task: Task) -> Outcome:
    from workings.studies.transmission.sizing import size_line  # imports cvxpy

    return size_line(options, task.system)
