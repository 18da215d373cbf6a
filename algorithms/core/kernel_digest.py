"""All that a kernel's machine code depends on, as one digest.

Numba freezes constants and callees into the code, but watches only the kernel's own file. This
follows the names that the kernel uses instead, to whatever file they lead.
"""

import dis
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_SETTINGS = ("BOUNDSCHECK", "CPU_FEATURES", "CPU_NAME", "DEBUGINFO", "OPT")


class Compilable:
    """A Python function, and the options that Numba is to compile it with."""

    py_func: Callable[..., Any]
    options: dict[str, bool]


def kernel_digest(kernel: Compilable) -> str:
    """Follow a kernel as it is in memory. Comments, docstrings, paths and times do not count."""
    text = "\n".join([_toolchain(), *_describe(kernel, [])])
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@cache
def _toolchain() -> str:
    ours = hashlib.sha256(Path(__file__).with_name("compiler.py").read_bytes()).hexdigest()
    libraries = [version("numba"), version("llvmlite"), np.__version__]
    settings = [os.environ.get(f"NUMBA_{name}") for name in _SETTINGS]
    return repr([sys.implementation.cache_tag, sys.platform, ours, libraries, settings])


def _describe(value: Any, met: list[object]) -> Iterator[str]:
    if isinstance(value, Compilable | FunctionType):
        if value in met:
            yield f"again {met.index(value)}"
            return
        met.append(value)
    if isinstance(value, Compilable):
        yield repr(value.options)
        yield from _describe(value.py_func, met)
    elif isinstance(value, FunctionType) and not value.__module__.startswith("numpy"):
        yield f"{value.__module__}.{value.__qualname__}"
        records = [each for each in value.__annotations__.values() if hasattr(each, "_fields")]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        yield from _describe((value.__defaults__, *records, *cells), met)
        yield from _describe_code(value.__code__, value.__globals__, met)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield repr([value, value._fields, getattr(value, "_field_defaults", None)])
        fields = vars(value).get("__annotations__", {}).values()
        yield from _describe(tuple(each for each in fields if hasattr(each, "_fields")), met)
    elif isinstance(value, tuple):
        yield repr([len(value), getattr(value, "_fields", None)])
        for item in value:
            yield from _describe(item, met)
    elif isinstance(value, np.ndarray):
        yield repr([value.dtype, value.shape, value.tobytes()])
    elif hasattr(value, "py_func"):  # Compiled by Numba's own decorator.
        yield from _describe(value.py_func, met)
    else:
        yield getattr(value, "__name__", None) or repr(value)


def _describe_code(code: CodeType, names: dict[str, Any], met: list[object]) -> Iterator[str]:
    yield repr([code.co_argcount, code.co_varnames])
    owner: object = None
    for operation, operand in _instructions(code):
        yield operation
        if operation == "LOAD_GLOBAL":
            owner = names.get(operand, operand)
            yield from _describe(owner, met)
        elif operation in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(owner, ModuleType | type):
            owner = getattr(owner, operand, None)
            yield from _describe((operand, owner), met)
        elif isinstance(operand, CodeType):
            yield from _describe_code(operand, names, met)
        else:
            owner = None
            yield repr(operand)


@cache
def _instructions(code: CodeType) -> list[tuple[str, Any]]:
    # Python 3.11 does not resolve the names of keyword arguments.
    return [
        (step.opname, code.co_consts[step.arg or 0] if step.opname == "KW_NAMES" else step.argval)
        for step in dis.get_instructions(code)
        if step.opname != "EXTENDED_ARG"
    ]
