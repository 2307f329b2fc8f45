"""A signature in a file: a NumPy archive of plain arrays, with a version. docs/signatures.md describes it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relwb.core.archive import Arrays, Format
from relwb.core.files import FileName
from relwb.signature.exact import all_sets

_FORMAT = Format("relwb survival signature", 1, "a saved signature")


def write(path: FileName, working: NDArray[Any], samples: int | None, method: str) -> None:
    if samples is None:
        width = int(working.max()).bit_length() // 8 + 1
        digits = b"".join(int(count).to_bytes(width, "little") for count in working.flat)
        arrays = {"counts": np.frombuffer(digits, np.uint8).reshape(*working.shape, width)}
    else:
        arrays = {"tallies": working.astype(np.min_scalar_type(samples)), "samples": np.array(samples)}
    _FORMAT.write(path, {"method": method, **arrays})


def read(path: FileName) -> tuple[NDArray[Any], int | None, str]:
    return _FORMAT.read(path, _contents)


def _contents(arrays: Arrays) -> tuple[NDArray[Any], int | None, str]:
    working, samples = _counts(arrays) if "counts" in arrays else _tallies(arrays)
    return working, samples, str(arrays["method"].item())


def _counts(arrays: Arrays) -> tuple[NDArray[Any], None]:
    *shape, width = arrays["counts"].shape
    if arrays["counts"].dtype != np.uint8 or not shape or math.prod(shape) == 0:
        raise ValueError("its counts are not a table of bytes")
    rows = arrays["counts"].reshape(-1, width)
    counts = np.array([int.from_bytes(row.tobytes(), "little") for row in rows], object).reshape(shape)
    if counts.any() and (counts > all_sets([cells - 1 for cells in shape])).any():
        raise ValueError("it counts more states than there are")
    return counts, None


def _tallies(arrays: Arrays) -> tuple[NDArray[Any], int]:
    tallies, samples = arrays["tallies"], arrays["samples"].item()
    if tallies.dtype.kind != "u" or tallies.ndim < 2 or tallies.size == 0 or type(samples) is not int:
        raise ValueError("its tallies are not tables of whole numbers")
    if len(tallies) > samples or any(
        table.max() > len(range(group, samples, len(tallies))) for group, table in enumerate(tallies)
    ):
        raise ValueError("it tallies more replications than there are")
    return tallies.astype(np.int64), samples
