"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba

# Kernels allocate nothing, so they do without numba's runtime and its reference counting.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def inlined(function: Callable[..., Any]) -> Any:
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled on first use and kept on disk: beside the source, or in the user's cache if that is read-only."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        # Numba found no folder at all that it can write to.
        return numba.njit(**_OPTIONS)(function)
