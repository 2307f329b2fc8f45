"""Integrals over all time."""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import quad_vec

from relwb.core.checks import Floats

_RTOL, _NEGLIGIBLE = 1e-11, 1e-15
_STRIDE, _LONGEST = math.log(100), math.log(1e300)  # in the logarithm of time


def integral_over_time(values: Callable[[float], Floats]) -> tuple[Floats, bool]:
    """Of functions that are at most a few units, from 0 to infinity, and whether quadrature converged.

    The unit of time is unknown, so the integral runs over its logarithm, outwards from 1.
    """

    def integrand(log_time: float) -> Floats:
        return math.exp(log_time) * values(math.exp(log_time))

    total, converged = 0 * integrand(0.0), True
    for stride in (_STRIDE, -_STRIDE):
        start = 0.0
        while abs(start) < _LONGEST:
            ends = sorted([start, start + stride])
            piece, _, info = quad_vec(
                integrand,
                *ends,
                epsabs=max(_RTOL * total.flat[0], 1e-300),
                epsrel=_RTOL,
                norm="max",  # Squares overflow under a heavy tail.
                limit=400,
                full_output=True,
            )
            total, converged, start = total + piece, converged and info.status != 1, start + stride
            rest = integrand(start) if stride > 0 else np.full_like(total, math.exp(start))
            if (rest <= _NEGLIGIBLE * total.flat[0]).all():
                break
        else:
            if stride > 0:  # A tail that has not faded by 1e300 never will.
                total[rest > _RTOL * total] = math.inf
    return total, converged
