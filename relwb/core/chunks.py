"""Long work in fixed chunks, on all cores or on an executor.

A chunk's result depends on the chunk alone, and results come back in order. So who does the work
never changes a digit. Between chunks, progress shows and Ctrl-C takes effect.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from relwb.core.budget import CALLED_OFF
from relwb.core.checks import checked_integer
from relwb.core.errors import InputError, collected_warnings, warn_of_accuracy
from relwb.core.progress import Progress

Chunk, Result = TypeVar("Chunk"), TypeVar("Result")
#: A concurrent.futures executor, a Dask client, or None. Dask is optional, so its type has no name here.
Executor = Any


@dataclass(frozen=True)
class Crew:
    """Who does the work: so many threads of this process, or an executor with about so many."""

    workers: int = 1
    executor: Executor = None

    @classmethod
    def of(cls, workers: Any, executor: Any = None) -> "Crew":
        """From a user's arguments."""
        if not (executor is None or isinstance(executor, futures.Executor) or _is_dask(executor)):
            raise InputError(
                f"executor is {executor!r}, but it must be a concurrent.futures executor or a Dask client."
            )
        if workers is not None:
            return cls(checked_integer(workers, "workers", at_least=1), executor)
        offered = sum(executor.nthreads().values()) if _is_dask(executor) else 0
        return cls(max(offered, getattr(executor, "_max_workers", 0), _cores()), executor)

    def at_home(self) -> "Crew":
        """Threads of this process in place of the executor."""
        return self if self.executor is None else Crew(_cores())

    def map(
        self, work: Callable[[Chunk], Result], chunks: Sequence[Chunk], label: str | None = None
    ) -> Generator[Result, None, None]:
        """`work` of each chunk, in order. With a label, progress shows.

        For threads, the work must spend its time in kernels, which release the GIL. For an executor,
        it must pickle.
        """
        with closing(self._results(work, chunks)) as results, Progress(label or "") as progress:
            for done, result in enumerate(results, start=1):
                yield result
                if label:
                    progress.show(done, len(chunks))

    def _results(
        self, work: Callable[[Chunk], Result], chunks: Sequence[Chunk]
    ) -> Generator[Result, None, None]:
        if self.executor is not None:
            # Twice as many chunks as workers hide the time that they travel.
            yield from _in_order(_submitter(self.executor, work), chunks, 2 * self.workers)
        elif min(self.workers, len(chunks)) <= 1:
            yield from map(work, chunks)
        else:
            called_off = threading.Event()
            with futures.ThreadPoolExecutor(self.workers, "relwb", CALLED_OFF.set, (called_off,)) as pool:
                try:
                    yield from _in_order(_submitter(pool, work), chunks, 2 * self.workers)
                finally:
                    called_off.set()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_dask(executor: Any) -> bool:
    return hasattr(executor, "nthreads") and hasattr(executor, "submit")


def _submitter(executor: Any, work: Callable[[Chunk], Result]) -> Callable[[Chunk], Any]:
    if not _is_dask(executor):
        return partial(executor.submit, _worked, work)
    # The work travels once. It goes as a task, since scattered data would die with its worker.
    shared = executor.submit(partial(_same, work), pure=False)
    return lambda chunk: executor.submit(partial(_worked, chunk=chunk), shared, pure=False)


def _same(work: Any) -> Any:
    return work


def _worked(work: Callable[[Chunk], Result], chunk: Chunk) -> tuple[Result, list[str]]:
    with collected_warnings() as messages:
        return work(chunk), messages


def _in_order(submit: Callable[[Chunk], Any], chunks: Sequence[Chunk], ahead: int) -> Iterator[Any]:
    """Only a few chunks are ahead, since each result takes memory until its turn comes."""
    waiting, running = iter(chunks), deque[Any]()
    try:
        running.extend(map(submit, islice(waiting, ahead)))
        while running:
            result, messages = running[0].result()
            running.popleft()
            running.extend(map(submit, islice(waiting, 1)))
            for message in messages:
                warn_of_accuracy(message)
            yield result
    finally:
        for future in running:
            future.cancel()
