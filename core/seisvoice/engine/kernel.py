"""The decorator for compiled loops."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile a serial loop on first use, and keep it on disk where a folder is writable."""
    # numba notices edits to the kernel's own file, but not to a callee in another. The name in
    # its cache therefore carries a digest of every file that holds a shared part.
    function.__qualname__ += f"_{_sources_digest()}"
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A part of a kernel, which LLVM copies into its callers."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def called(function: F) -> F:
    """A part of a kernel that is large and seldom run, and so compiled only once."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@functools.cache
def _sources_digest() -> str:
    package = Path(__file__).parents[1]
    sources = (path.read_bytes() for path in sorted(package.glob("**/*.py")))
    shared = [
        source for source in sources if re.search(rb"^@(inlined|called|_intrinsic)", source, re.M)
    ]
    return hashlib.sha256(b"".join(shared)).hexdigest()[:8]
