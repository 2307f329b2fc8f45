"""Keep the state of long work in a file, so that it can resume. docs/long_runs.md has the format."""

import hashlib
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import Any, TypeVar

import numpy as np

from relwb.core.archive import Arrays, Format
from relwb.core.errors import InputError
from relwb.core.files import FileName, checked_path

Result = TypeVar("Result")

_FORMAT = Format("relwb checkpoint", 1, "a checkpoint")
_SECONDS_APART = 5.0
_MOST_OVERHEAD = 0.05


class Checkpoint:
    """The state of one task on one input: arrays that the task changes in place, and never resizes.

    The file, if there is one, is read into them at once. Without a path, nothing is kept.
    """

    def __init__(self, path: FileName | None, task: str, inputs: Sequence[Any], state: Arrays) -> None:
        self._path, self._task, self._state = path, task, state
        if path is None:
            return
        self._fingerprint = fingerprint(inputs)
        if checked_path(path).exists():
            self._restore(path)
        else:
            self.save()  # A path that cannot be written should show before the work, not after it.

    def _restore(self, path: FileName) -> None:
        advice = "It is left as it is. Name another checkpoint, or delete this one to start anew."
        try:
            task, mismatch = _FORMAT.read(path, self._adopt)
        except InputError as error:
            raise InputError(f"{error} {advice}") from None
        if mismatch:
            raise InputError(f"{path} is a checkpoint of {task}, {mismatch}. {advice}")

    def _adopt(self, arrays: Arrays) -> tuple[str, str | None]:
        task = str(arrays["task"].item())
        if task != self._task:
            return task, f"not of {self._task}"
        if arrays["fingerprint"].item() != self._fingerprint:
            return task, "but for another network, seed or setting"
        if arrays["digest"].item() != fingerprint([arrays[name] for name in self._state]):
            raise ValueError("its arrays do not match their digest")
        for name, array in self._state.items():
            if arrays[name].shape != array.shape:
                raise ValueError(f"its {name!r} has the wrong shape")
            np.copyto(array, arrays[name], casting="equiv")
        return task, None

    def save(self) -> None:
        if self._path is not None:
            head = {"task": self._task, "fingerprint": self._fingerprint}
            _FORMAT.write(self._path, {**head, "digest": fingerprint([*self._state.values()]), **self._state})

    def along(
        self, results: Generator[Result, None, None], is_done: Callable[[], bool] = lambda: False
    ) -> Iterator[Result]:
        """The results, until they end or `is_done`. The state is saved now and then, and at any end.

        That happens only between two results, since the state may be half changed while one is in use.
        """
        due = time.monotonic() + _SECONDS_APART
        with closing(results):
            while True:
                try:
                    if is_done():
                        raise StopIteration
                    result = next(results)
                except BaseException as end:
                    self.save()
                    if isinstance(end, StopIteration):
                        return
                    raise
                yield result
                if (started := time.monotonic()) > due:
                    self.save()
                    due = started + max(_SECONDS_APART, (time.monotonic() - started) / _MOST_OVERHEAD)


def fingerprint(inputs: Sequence[Any]) -> str:
    """A digest of arrays, numbers and names that is the same on every machine."""
    digest = hashlib.sha256()
    for item in inputs:
        if isinstance(item, np.ndarray):
            digest.update(f"{item.shape}".encode() + item.astype("<f8").tobytes())
        else:
            digest.update(f"{item};".encode())
    return digest.hexdigest()
