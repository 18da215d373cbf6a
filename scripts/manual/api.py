"""The API reference, as instructions to mkdocstrings. It reads the source, and imports none."""

import re
from collections.abc import Iterable
from pathlib import Path

import griffe

_CODE = re.compile(r"(`+)(.*?)\1", re.DOTALL)


def names_in_code(pages: Iterable[str]) -> set[str]:
    """The words in the pages' code spans and blocks."""
    spans = (code for page in pages for _, code in _CODE.findall(page))
    return {word for code in spans for word in re.findall(r"\w+", code)}


def api_page(floor: Path, rooms: Iterable[str], documented: set[str]) -> str:
    """All public names of a floor, and then the `documented` ones that only its rooms have."""
    package, module = f"jc5a.{floor.name}", _read(floor)
    shown = _exports(module)
    parts = [f"# {package}", _summary(module), "## Public names", *_entries(package, shown)]
    for room in rooms:
        module = _read(floor / room)
        if names := [name for name in _exports(module) if name in documented - set(shown)]:
            parts += [f"## {package}.{room}", _summary(module)]
            parts += _entries(f"{package}.{room}", names)
            shown += names
    return "\n\n".join(parts)


def _read(package: Path) -> griffe.Module:
    path = package / "__init__.py"
    return griffe.visit(package.name, path, path.read_text(encoding="utf-8"))


def _exports(module: griffe.Module) -> list[str]:
    return [str(name) for name in module.exports or ()]


def _summary(module: griffe.Module) -> str:
    return module.docstring.value if module.docstring else ""


def _entries(package: str, names: list[str]) -> list[str]:
    return [f"::: {package}.{name}" for name in names]
