"""The `workings` command as a process of its own. Ctrl+C ends it quietly, wherever it lands."""

import _thread
import gc
import os
import signal
import sys
import threading

from workings.cli.deferred import defer_seldom_used
from workings.cli.status import Status

_CALLBACK_SECONDS = 0.05  # long enough for a callback to have returned


class _Interruption:
    """Remembers a Ctrl+C, since a library that is being imported may report it as an error of its own."""

    has_come = False

    def handle(self, *_: object) -> None:
        self.has_come = True
        raise KeyboardInterrupt

    def handle_unraisable(self, unraisable: "sys.UnraisableHookArgs") -> None:
        """Python would print a Ctrl+C that lands in a finaliser or callback, and carry on. This sends it again."""
        if unraisable.exc_type is not KeyboardInterrupt:
            sys.__unraisablehook__(unraisable)
            return
        threading.Timer(_CALLBACK_SECONDS, _thread.interrupt_main).start()


def run_alone() -> int:
    """`main`. It seldom collects garbage, which would otherwise take a fifth of a run."""
    interruption = _Interruption()
    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
            signal.signal(signal.SIGINT, interruption.handle)
            sys.unraisablehook = interruption.handle_unraisable
        gc.set_threshold(1_000_000, 20, 20)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are sparse, and its idle threads spin
        defer_seldom_used()
        from workings.cli.main import main

        return main()
    except BaseException:
        if interruption.has_come:
            return Status.INTERRUPTED
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # only Python's own tidying up is left
        gc.freeze()
