"""The Go library, loaded when the first solver is made."""

from __future__ import annotations

import ctypes
import os

BAD_LITERAL, RUNNING, SATISFIABLE, UNSATISFIABLE = -2, 1, 10, 20
FAILURES: dict[int, type[Exception]] = {-1: RuntimeError, -3: MemoryError, -4: NotImplementedError}

_HANDLE, _ADDRESS, _NUMBER = ctypes.c_size_t, ctypes.c_void_p, ctypes.c_int64
_ARRAY = (_ADDRESS, _NUMBER)
# Each function takes a handle and these, and returns a number.
_ARGUMENTS = {
    "open": (_NUMBER, _NUMBER),
    "close": (),
    "error": _ARRAY,
    "add": (*_ARRAY, _NUMBER),
    "constrain": (*_ARRAY, _NUMBER, _NUMBER),
    "prefer": _ARRAY,
    "propagate": _ARRAY,
    "begin": (*_ARRAY, _NUMBER),
    "begin_proof": _ARRAY,
    "add_soft": (*_ARRAY, ctypes.c_uint64),
    "begin_minimize": (*_ARRAY, _NUMBER),
    "begin_minimal_core": (),
    "optimum": (_ADDRESS,),
    "wait": (),
    "stop": (),
    "model": _ARRAY,
    "core": (),
    "fetch_numbers": _ARRAY,
    "fetch_text": _ARRAY,
    "stats": (_ADDRESS,),
}

_library: ctypes.CDLL | None = None
# The process in which Go's threads were started. A fork copies none of them.
_owner: int | None = None


def forked() -> bool:
    """Tell whether the library was loaded before a fork that made this process."""
    return _owner is not None and _owner != os.getpid()


def library() -> ctypes.CDLL:
    """Return the library. Its calls release the interpreter's lock."""
    global _library, _owner
    if forked():
        raise RuntimeError(
            "lasolve cannot work in a process that was forked after a Solver was made; "
            'use multiprocessing.get_context("spawn"), or make solvers only after the fork'
        )
    if _library is None:
        loaded = ctypes.CDLL(os.path.join(os.path.dirname(__file__), "liblasolve.so"))
        for name, arguments in _ARGUMENTS.items():
            function = getattr(loaded, "lasolve_" + name)
            function.argtypes, function.restype = (_HANDLE, *arguments), _NUMBER
        loaded.lasolve_new.restype, loaded.lasolve_start.restype = _HANDLE, ctypes.c_char_p
        if failure := loaded.lasolve_start():
            raise MemoryError(failure.decode())
        _library, _owner = loaded, os.getpid()
    return _library
