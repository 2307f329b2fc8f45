"""Signs of life during long work, in a terminal or a notebook. RELWB_QUIET=1 turns them off."""

import os
import sys
import threading
from typing import Any, Self

from relwb.core.budget import clock

_QUIET_SECONDS = 3.0


def _is_quiet() -> bool:
    return os.environ.get("RELWB_QUIET", "") not in ("", "0")


def announce(message: str) -> None:
    if not _is_quiet() and sys.stderr is not None:
        print(f"relwb: {message}", file=sys.stderr, flush=True)


class Progress:
    """A bar that appears once work has turned out to be long, and is gone when it ends.

    Only the main thread shows one. The time that is left shows for work that goes at an even pace.
    """

    def __init__(self, label: str, is_even: bool = True) -> None:
        self._label, self._due = label, clock() + _QUIET_SECONDS
        self._layout = "{l_bar}{bar}|" + " {remaining} left" * is_even
        self._bar: Any = None

    def show(self, done: float, total: float) -> None:
        if self._bar is not None:
            self._bar.total = total
            self._bar.update(done - self._bar.n)
        elif clock() > self._due:
            self._due = float("inf")
            if _is_quiet() or threading.current_thread() is not threading.main_thread():
                return
            from tqdm.auto import tqdm

            # With disable=None, a pipe or a log file gets no bar.
            self._bar = tqdm(
                None, self._label, total, leave=False, initial=done, bar_format=self._layout, disable=None
            )
            self._bar = None if self._bar.disable else self._bar

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
