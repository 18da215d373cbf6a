"""Finding the code that a class depends on, by reading sources and running none."""

import ast
import importlib.util
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path

from jc5a.envs.common import ROOT, is_users
from jc5a.moved import MOVED
from jc5a.old_names import OLD_NAMES, users_package

_OUR_TOPS = ("jc5a", *OLD_NAMES)
_ALWAYS = ""
"""Stands for the statements of a module that bind no name."""


@dataclass
class Trace:
    """Source files, and the top-level names of the libraries that they import."""

    our_files: set[Path] = field(default_factory=set)
    our_libraries: set[str] = field(default_factory=set)
    user_files: set[Path] = field(default_factory=set)
    user_modules: set[str] = field(default_factory=set)
    user_libraries: set[str] = field(default_factory=set)
    our_names: set[str] = field(default_factory=set)
    """What the user's code takes from jc5a."""


class Tracer:
    """A user's file counts whole. Ours are followed name by name, so LC needs no solver."""

    def __init__(self) -> None:
        self._trees: dict[Path, ast.Module] = {}
        self._bindings: dict[Path, dict[str, set[tuple[str, bool]]]] = {}
        self._split: dict[str, tuple[Path, str] | None] = {}

    def follow_users(
        self,
        classes: Sequence[str],
        names: Iterable[str],
        files: Iterable[Path],
        search: Sequence[str],
    ) -> Trace:
        """From dotted names and files to the user's sources, as far as jc5a and the libraries."""
        trace, pending = Trace(), list(files)
        # The package of a named class is read even where it is installed.
        entered = {name.partition(".")[0] for name in classes} - sys.stdlib_module_names

        def reach(name: str, ours_too: bool = True) -> None:
            top = name.partition(".")[0]
            found = [] if top == "jc5a" else _locate(name, search, top)
            if top in _OUR_TOPS:
                if ours_too:
                    trace.our_names.add(name if top == "jc5a" else f"jc5a.{name}")
            elif not any(is_users(file.path) for file in found):
                trace.user_libraries.add(top)
                found = found if top in entered else []
            pending.extend(file.path for file in found)
            trace.user_modules.update(file.module for file in found)

        for name in (*classes, *names):
            reach(name)
        while pending:
            if (path := pending.pop()) in trace.user_files:
                continue
            trace.user_files.add(path)
            tree = self._tree(path)
            imports = list(_imports(tree))
            ours = {
                each.alias: each.stands_for
                for each in imports
                if not each.level and each.name.partition(".")[0] in _OUR_TOPS
            }
            for each in imports:
                if each.level:
                    folder = path.parents[min(each.level, len(path.parents)) - 1]
                    pending += [file.path for file in _locate(each.name, [str(folder)])]
                    pending += filter(Path.exists, [folder / "__init__.py"])
                elif each.alias == "*":
                    reach(each.name.removesuffix(".*"))
                else:
                    # A module of ours counts by its uses below, and any other name in any case,
                    # since another file may take it from this one.
                    split = self._our_module(each.name) if each.alias in ours else None
                    reach(each.name, ours_too=bool(split and split[1]))
            for name in _uses(tree, ours):
                reach(name)
        return trace

    def follow_ours(self, trace: Trace, names: Iterable[str], unused: tuple[str, ...]) -> None:
        """Add what these names of ours lead to. A function's import of `unused` is left out."""
        pending, seen = list(names), set[str]()
        while pending:
            if (name := pending.pop()) in seen:
                continue
            seen.add(name)
            if name == "jc5a":
                pending += ["jc5a.envs", "jc5a.algorithms"]
            elif not name.startswith("jc5a."):
                trace.our_libraries.add(name.partition(".")[0])
            elif split := self._our_module(name):
                path, attribute = split
                bindings = self._bindings_of(path)
                if path.name != "__init__.py":
                    trace.our_files.add(path)
                for bound in (attribute, _ALWAYS) if attribute else bindings:
                    pending += [
                        used
                        for used, late in bindings.get(bound, ())
                        if not (late and used.startswith(unused))
                    ]

    def _our_module(self, name: str) -> tuple[Path, str] | None:
        """The file that a dotted name of ours lies in, and its top-level name there, if any."""
        if name not in self._split:
            parts = [part for part in name.split(".") if part != "jc5a"]
            for length in range(2, len(parts) + 1):
                if moved := MOVED.get(".".join(parts[:length])):
                    parts[:length] = moved.split(".")
                    break
            self._split[name] = None
            for length in range(len(parts) if parts[:1] and parts[0] in OLD_NAMES else 0, 0, -1):
                stem = ROOT.joinpath(*parts[:length])
                for path in (stem / "__init__.py", stem.with_suffix(".py")):
                    # A file system that ignores case would take `Slot` for `slot.py`.
                    if stem.name.islower() and path.is_file():
                        self._split[name] = (path, "".join(parts[length : length + 1]))
                        return self._split[name]
        return self._split[name]

    def _bindings_of(self, path: Path) -> dict[str, set[tuple[str, bool]]]:
        """What each top-level name refers to, and whether through an import inside a function."""
        if path not in self._bindings:
            module = ".".join(["jc5a", *path.relative_to(ROOT).with_suffix("").parts])
            module, body = module.removesuffix(".__init__"), self._tree(path).body
            bindings = self._bindings[path] = defaultdict(set)
            known = {name: f"{module}.{name}" for each in body for name in _bound_by(each)}
            for statement in body:
                if isinstance(statement, ast.Import | ast.ImportFrom):
                    for each in _imports(statement):
                        known[each.alias] = each.stands_for
                        bindings[each.alias].add((each.name, False))
            for statement in body:
                if not isinstance(statement, ast.Import | ast.ImportFrom) and not (
                    isinstance(statement, ast.If) and "TYPE_CHECKING" in ast.dump(statement.test)
                ):
                    used = {(name, False) for name in _uses(statement, known)}
                    used |= {(each.name, True) for each in _imports(statement)}
                    for name in _bound_by(statement) or [_ALWAYS]:
                        bindings[name] |= used
        return self._bindings[path]

    def _tree(self, path: Path) -> ast.Module:
        if path not in self._trees:
            try:
                self._trees[path] = ast.parse(path.read_bytes())
            except (OSError, SyntaxError, ValueError):
                self._trees[path] = ast.Module([], [])
        return self._trees[path]


@dataclass(frozen=True)
class _Import:
    name: str
    level: int
    alias: str
    stands_for: str
    """What the alias means: `import a.b` binds `a`."""


@dataclass(frozen=True)
class _File:
    module: str
    path: Path


def _imports(tree: ast.AST) -> Iterator[_Import]:
    """Import statements, and calls that import a module whose name is written out."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for each in node.names:
                top = each.name.partition(".")[0]
                yield _Import(each.name, 0, each.asname or top, each.name if each.asname else top)
        elif isinstance(node, ast.ImportFrom):
            for each in node.names:
                name = f"{node.module}.{each.name}" if node.module else each.name
                yield _Import(name, node.level, each.asname or each.name, name)
        elif (
            isinstance(node, ast.Call)
            and node.args
            and isinstance(first := node.args[0], ast.Constant)
            and getattr(node.func, "attr", getattr(node.func, "id", "")) == "import_module"
        ):
            yield _Import(str(first.value).lstrip("."), 0, "*", "")


def _bound_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
        names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
        return [node.id for node in names if isinstance(node.ctx, ast.Store)]
    return []


def _uses(tree: ast.AST, known: dict[str, str]) -> Iterator[str]:
    """The full dotted name of each `alias.attribute...` whose alias is known."""
    pending = [tree]
    while pending:
        node, attributes = pending.pop(), ""
        while isinstance(node, ast.Attribute):
            attributes, node = f".{node.attr}{attributes}", node.value
        if not isinstance(node, ast.Name):
            pending += ast.iter_child_nodes(node)
        elif node.id in known:
            yield known[node.id] + attributes


def _locate(name: str, search: Sequence[str], top: str = "") -> list[_File]:
    """The file of each package on the way to a dotted name, as far as there are any.

    Given its `top` level, a name may also come from an old name's folder or an editable install.
    """
    files, folders, parts = [], list(search), name.split(".")
    for depth, part in enumerate(() if top in sys.builtin_module_names else parts):
        # Asked folder by folder, since a namespace package would look itself up in `sys.path`.
        specs = [(PathFinder.find_spec(part, [folder]), folder) for folder in folders]
        places = [(spec.origin, Path(folder, part)) for spec, folder in specs if spec]
        if depth == 0 and top:
            places = _top_level(top, search, places)
        # As in an import, a module or package comes before bare folders.
        regular = [(origin, folder) for origin, folder in places if origin][:1]
        files += [_File(".".join(parts[: depth + 1]), Path(each).resolve()) for each, _ in regular]
        folders = [str(folder) for _, folder in regular or places]
    return files


def _top_level(
    top: str, search: Sequence[str], places: list[tuple[str | None, Path]]
) -> list[tuple[str | None, Path]]:
    try:
        if top in OLD_NAMES:
            spec = users_package(top, search)
        elif places or not (spec := importlib.util.find_spec(top)):
            return places
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    origin = spec.origin if spec.has_location else None
    folders = spec.submodule_search_locations or [(origin or top).removesuffix(".py")]
    return [(origin, Path(folder)) for folder in folders]
