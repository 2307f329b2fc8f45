"""Open the user's files, with errors that say what is wrong."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from relwb.core.errors import InputError

FileName = str | os.PathLike[str]


def checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path is {path!r}, but it must be a file's name.")
    return Path(os.path.expanduser(path))


@contextmanager
def reading(path: FileName) -> Iterator[BinaryIO]:
    try:
        file = checked_path(path).open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with file:
        yield file


@contextmanager
def replacing(path: FileName) -> Iterator[BinaryIO]:
    """Write a file whole or not at all: what was there stays until the new one is complete."""
    target = checked_path(path).resolve()
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
