"""A progress bar for a terminal or a notebook. It appears once work has turned out to be long."""

import threading
from typing import Any, Self

from relwb.core.budget import clock

_QUIET_SECONDS = 3.0
_LAYOUT = "{l_bar}{bar}| {remaining} left"


class Progress:
    """Only the main thread shows one, and the bar is gone when the work ends."""

    def __init__(self, label: str) -> None:
        self._label, self._due = label, clock() + _QUIET_SECONDS
        self._bar: Any = None

    def show(self, done: float, total: float) -> None:
        if self._bar is not None:
            self._bar.total = total
            self._bar.update(done - self._bar.n)
        elif clock() > self._due and threading.current_thread() is threading.main_thread():
            from tqdm.auto import tqdm

            # With disable=None, a pipe or a log file gets no bar.
            self._bar = tqdm(
                None, self._label, total, leave=False, initial=done, bar_format=_LAYOUT, disable=None
            )
            self._bar = None if self._bar.disable else self._bar
            self._due = float("inf")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
