"""A sign of life on a terminal, for work that takes a while."""

import sys
import time
from threading import Event, Thread
from typing import Self

PATIENCE = 2.0  # seconds of work that need no sign of life
INTERVAL = 0.25  # seconds between two looks at the clock


class Progress:
    """Shows the ``stage`` of the work and the time taken on one line, and wipes it at the end.

    Use it in a ``with`` block, and set ``stage`` as the work goes on. The line goes to standard
    error, and only if that is a terminal. A thread writes it, as one stage may be a long call.
    """

    def __init__(self, stage: str) -> None:
        self.stage = stage
        self._done = Event()
        self._writer = Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._writer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._writer.is_alive():
            self._writer.join()

    def _show(self) -> None:
        start = time.monotonic()
        if self._done.wait(PATIENCE):
            return
        width = 0
        while not self._done.is_set():
            line = f"{self.stage}… {time.monotonic() - start:.0f} s"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            self._done.wait(INTERVAL)
        print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
