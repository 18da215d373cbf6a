"""Recording what a worker reads: modules, files, folders and environment variables.

Python's audit hook reports the files that are opened and the programs that are started. It does
not report environment variables or tests such as `Path.exists()`, so the observer wraps those.

The record is never cleared. A module is imported only once, and may keep what it has read. So an
episode depends on all that its worker has read before. Each job of a user's has its own worker.
"""

import functools
import inspect
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jc5a.bench.run.jobs import (
    NUMERICAL,
    OUR_CODE,
    Inputs,
    Job,
    code_digest,
    named_classes,
    named_files,
)
from jc5a.bench.run.worker.callers import any_in, find_callers
from jc5a.envs.common import is_ours, is_users, library_of, short_path

_KNOWN = ("jc5a", *NUMERICAL)
"""The variables that these packages read, and the programs that they start, do not count."""
_LOADERS = ("jc5a.envs.common.importing", "jc5a.old_names", "jc5a.bench")
"""These import the user's modules on the user's behalf."""
_PROGRAM_EVENTS = (
    *("subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.fork", "os.forkpty"),
    "_winapi.CreateProcess",
)
_PATH_TESTS = {
    "os": ("stat", "lstat", "access", "readlink"),
    "os.path": ("exists", "lexists", "isfile", "isdir") if os.name == "nt" else (),
}
_SIZE_OR_TIME = {"stat", "getsize", "getmtime"}


class Report(NamedTuple):
    """The state of each thing that was read, and the reasons why that list may be incomplete."""

    observed: dict[str, str]
    doubts: list[str]


def module_file(module: object) -> str | None:
    """A module's file, found without loading a lazy module."""
    file = inspect.getattr_static(module, "__file__", None)
    return file if isinstance(file, str) else None


class Observer:
    """Records what this process reads, for a run into the folder `out`."""

    def __init__(self, out: Path) -> None:
        self._inputs = Inputs(out, sys.path, os.environ)
        self._code = code_digest()
        self._seen: dict[tuple[str, str], str] = {}
        self._doubts: dict[str, None] = {}
        self._unseen: dict[str, None] = {}
        self._modules: set[str] = set()
        self._own_packages: set[str] = set()
        self._written: set[Path] = set()
        self._created: set[Path] = set()
        self._thread, self._watching = threading.local(), False

    def watch(self, job: Job) -> None:
        """Record from now on, if a job runs the user's code. The hooks cannot be removed again."""
        if job.built_in:
            return
        for name in [*named_classes(job.classes), *(job.live.names if job.live else ())]:
            library = library_of(Path(name.rpartition(":")[0]))
            self._own_packages.add((library.name if library else name).partition(".")[0])
        self._own_packages -= set(_KNOWN)
        if self._watching:
            return
        for name, file in self._new_modules():
            if name.startswith("jc5a.") and is_users(file):
                self._doubts[f"jc5a's own files import {short_path(file)}"] = None
        self._modules.clear()
        self._note("folder", "")
        self._watching = True
        self._install_hooks()

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        """Python calls this for each new import. The module is then found in the usual way."""
        self._guarded(self._on_import)(name, path)

    def note_arguments(self, values: Any) -> None:
        """Count the files and folders that some values name, since C code may read them."""
        if self._watching:
            self._guarded(self._on_arguments)(values)

    def sources(self) -> dict[str, str]:
        """The hash of each Python file of the user's that has been read."""
        files = {path: state for (kind, path), state in self._seen.copy().items() if kind == "file"}
        return {path: state for path, state in files.items() if path.endswith(".py")}

    def report(self, job: Job) -> Report:
        """All that has been read so far. Raises `RuntimeError` if the job's keys are outdated."""
        self._thread.busy = True
        try:
            self._note_modules(job)
            self._check_plan(job)
            for (kind, path), state in self._seen.copy().items():
                if kind == "contents" and self._is_written(path):
                    del self._seen[kind, path]  # This argument names a log, or a folder for logs.
                elif kind in ("file", "contents"):
                    self._check_unchanged(kind, path, state)
        finally:
            self._thread.busy = False
        doubts = [*self._doubts, *(() if job.lists_files else self._unseen)]
        if not (job.built_in or self._watching):
            doubts.append("they did not run in a worker")
        seen = sorted(self._seen.copy().items())
        observed = {_printable(self._inputs.name(*each)): state for each, state in seen}
        return Report(observed, [*map(_printable, doubts)])

    def _check_plan(self, job: Job) -> None:
        """One run must not mix two versions of the code, or of a listed file."""
        now = {path: self._inputs.state("contents", path) for path in job.files}
        now |= self.sources() | {OUR_CODE: self._code}
        planned = job.sources | job.files | {OUR_CODE: job.depends_on[OUR_CODE]}
        for name in planned.keys() & now.keys():
            if now[name] != planned[name]:
                raise RuntimeError(f"{name} has changed since the run began, or differs here")

    def _note_modules(self, job: Job) -> None:
        """Note the libraries, and any module that was loaded without opening a file in Python."""
        for name, file in self._new_modules():
            if (top := name.partition(".")[0]) in NUMERICAL:
                self._note("version", top)
            elif not (job.built_in and library_of(file)) and file.is_file():
                self._note_path("file", file)

    def _new_modules(self) -> Iterator[tuple[str, Path]]:
        for name, module in sys.modules.copy().items():
            if name not in self._modules and (file := module_file(module)):
                self._modules.add(name)
                yield name, Path(file).absolute()

    def _install_hooks(self) -> None:
        handlers: dict[str, Callable[..., None]] = {
            "open": self._on_open,
            "sqlite3.connect": lambda path: self._on_path("file", path),
            "os.listdir": self._on_listing,
            "os.scandir": self._on_listing,
            "tempfile.mkdtemp": lambda path: self._created.add(Path(path).resolve()),
            "ctypes.dlopen": self._on_library,
            "socket.connect": functools.partial(self._on_program, action="uses the network"),
            **dict.fromkeys(_PROGRAM_EVENTS, self._on_program),
        }
        guarded = {event: self._guarded(handler) for event, handler in handlers.items()}

        def audit(event: str, arguments: tuple[Any, ...]) -> None:
            if event in guarded:
                guarded[event](*arguments)

        for module, names in _PATH_TESTS.items():
            for name in names:
                self._wrap(sys.modules[module], name, self._on_path_test)
        if spawner := sys.modules.get("_posixsubprocess"):  # `multiprocessing` calls it directly.
            self._wrap(spawner, "fork_exec", self._on_program)
        # `get`, `in` and `getenv` use the first method. Every kind of copy uses the second.
        self._wrap(type(os.environ), "__getitem__", self._on_variable)
        self._wrap(type(os.environ), "__iter__", self._on_variable)
        sys.meta_path.insert(0, self)
        sys.addaudithook(audit)

    def _wrap(self, owner: object, name: str, handler: Callable[..., None]) -> None:
        """Have `handler` see the arguments of each call to a function."""
        original, guarded = getattr(owner, name), self._guarded(handler)

        @functools.wraps(original)
        def wrapper(*arguments: Any, **keywords: Any) -> Any:
            guarded(*arguments, **keywords)
            return original(*arguments, **keywords)

        setattr(owner, name, wrapper)
        for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            if original in able:
                able.add(wrapper)

    def _guarded(self, handler: Callable[..., None]) -> Callable[..., None]:
        """A handler that does not see its own reads, and cannot make the user's call fail."""

        def guarded(*arguments: Any, **keywords: Any) -> None:
            if getattr(self._thread, "busy", False):
                return
            self._thread.busy = True
            try:
                handler(*arguments, **keywords)
            except Exception as error:
                self._doubts[f"jc5a could not record a read ({type(error).__name__})"] = None
            finally:
                self._thread.busy = False

        return guarded

    def _on_open(self, name: object, mode: str | None, flags: int) -> None:
        if not (path := _as_path(name)):
            return
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._written.add(path.resolve())
        if flags & os.O_EXCL:
            self._on_path("exists", path)
        if flags & os.O_TRUNC or (flags & os.O_EXCL and not path.exists()):
            self._created.add(path.resolve())  # All that it holds from now on is computed here.
        elif not flags & os.O_WRONLY:
            self._on_path("file", path)

    def _on_listing(self, folder: object) -> None:
        callers = find_callers(self._own_packages)
        if callers and "_fill_cache" not in callers.functions:  # An import lists folders too.
            self._on_path("listing", "." if folder is None else folder)

    def _on_path_test(self, name: object = None, *_: object, **options: object) -> None:
        path, callers = _as_path(options.get("path", name)), find_callers(self._own_packages)
        if not (path and callers) or options.get("dir_fd") is not None:
            return
        # Resolving a path tests each folder on the way, but only a link changes the result.
        if "realpath" not in callers.functions or path.is_symlink():
            self._on_path("exists", path)
        if callers.functions <= _SIZE_OR_TIME and path.is_file():
            self._on_path("contents", path)

    def _on_path(self, kind: str, name: object) -> None:
        path, callers = _as_path(name), find_callers(self._own_packages)
        if path and callers and not any_in(callers.importing, _KNOWN):
            self._note_path(kind, path)

    def _on_arguments(self, values: Any) -> None:
        for path in named_files(values):
            self._note_path("contents", path)

    def _on_import(self, name: str, folders: Sequence[str] | None) -> None:
        """Note each place where a new file could take the place of this module."""
        callers = find_callers(self._own_packages)
        if not callers or (callers.modules and not any_in(callers.modules[:1], _LOADERS)):
            return
        last = name.rpartition(".")[2]
        if folders is None:
            self._note("module", last)
            folders = [each for each in sys.path if each not in self._inputs.search_path]
        for folder in folders:
            if is_users(place := Path(folder, last).absolute()):
                self._note("module", str(place))

    def _on_variable(self, _: object, name: object = None) -> None:
        if (callers := find_callers(self._own_packages)) and not any_in(callers.modules, _KNOWN):
            if name is None:
                self._note("environment", "")
            elif isinstance(name, str | bytes):
                text = os.fsdecode(name)
                self._note("variable", text.upper() if os.name == "nt" else text)

    def _on_program(self, *command: object, action: str = "starts another process") -> None:
        callers = find_callers(self._own_packages)
        if callers and not (callers.importing or any_in(callers.modules, _KNOWN)):
            self._note_unseen(action, command[:2])

    def _on_library(self, name: object) -> None:
        callers = find_callers(self._own_packages)
        if name and callers and all("ctypeslib" in module for module in callers.modules):
            self._note_unseen("loads a C library", name)

    def _note_unseen(self, action: str, command: object) -> None:
        """Code outside Python may read any variable, and the files that its command names."""
        advice = "jc5a cannot see what that reads, so list those files in input_files()"
        self._unseen[f"your code {action} ({advice})"] = None
        self._note("environment", "")
        self._on_arguments(command)

    def _note_path(self, kind: str, path: Path) -> None:
        if library := library_of(path):
            if library.name in NUMERICAL:
                self._note("version", library.name)
            elif library.name != "__pycache__" and not is_ours(path):
                self._note("library", str(library))
            return
        real = path.resolve()
        system = real.parts[1:2] in (("proc",), ("sys",)) or real.parent == Path("/dev")
        made_here = not self._created.isdisjoint([real, *real.parents])
        ignored = system or made_here or "__pycache__" in real.parts or self._inputs.is_output(real)
        if is_users(real) and not ignored:
            state = self._note(kind, str(path))
            if kind == "file":
                self._check_unchanged(kind, str(path), state)

    def _note(self, kind: str, subject: str) -> str:
        """Keep the state that a thing had when it was first read."""
        if (kind, subject) not in self._seen:
            self._seen[kind, subject] = self._inputs.state(kind, subject)
        return self._seen[kind, subject]

    def _check_unchanged(self, kind: str, path: str, state: str) -> None:
        if self._inputs.state(kind, path) != state:
            self._doubts[f"{short_path(path)} changed while they ran"] = None

    def _is_written(self, path: str) -> bool:
        real = Path(path).resolve()
        return any(each.is_relative_to(real) for each in self._written.copy())


def _as_path(name: object) -> Path | None:
    """An absolute path, or `None` for an open file's number. Links stay, as they may change."""
    if isinstance(name, str | bytes | os.PathLike) and "\0" not in os.fsdecode(name):
        return Path(os.fsdecode(name)).absolute()
    return None


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
