"""The API reference, as instructions to mkdocstrings. It reads the source, and imports none.

`extra.api` in `mkdocs.yml` describes the pages. Each page is about one task of the reader.
"""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypedDict

import griffe

_LOG = logging.getLogger("mkdocs.plugins.manual")
_CODE = re.compile(r"(`+)(.*?)\1", re.DOTALL)
_COMMENT = re.compile(r"\s# .*")


class Group(TypedDict):
    """One page of the reference."""

    title: str
    intro: str
    sections: dict[str, dict[str, list[str]]]
    """For each heading, the names to show from each package."""


def api_page(group: Group) -> str:
    """The Markdown of one page. Each section starts with the packages to import from."""
    parts = [f"# {group['title']}", group["intro"]]
    for heading, packages in group["sections"].items():
        parts.append(f"## {heading}")
        for package, names in packages.items():
            listed = ", ".join(f"[`{name}`][{package}.{name}]" for name in names)
            parts.append(f"Import from `{package}`: {listed}.")
        parts += [f"::: {package}.{name}" for package in packages for name in packages[package]]
    return "\n\n".join(parts)


def check_groups(
    root: Path, groups: Iterable[Group], packages: Mapping[str, list[str]], pages: Iterable[str]
) -> None:
    """Log a warning for each public name that is in no group, or in more than one.

    Args:
        root: The root of the checkout.
        groups: The pages of the reference.
        packages: Each public package, with its subpackages that the manual uses. Every name in a
            package's `__all__` is public. A subpackage's name is public if the manual uses it.
        pages: The Markdown of the manual's pages.
    """
    shown = Counter(
        f"{package}.{name}"
        for group in groups
        for section in group["sections"].values()
        for package, names in section.items()
        for name in names
    )
    used, public = _names_in_code(pages), []
    for package, subpackages in packages.items():
        exported = _exports(root, package)
        public += [f"{package}.{name}" for name in exported]
        seen = set(exported)
        for subpackage in (f"{package}.{each}" for each in subpackages):
            names = [name for name in _exports(root, subpackage) if name in used - seen]
            public += [f"{subpackage}.{name}" for name in names]
            seen.update(names)
    for name in public:
        if shown[name] != 1:
            _LOG.warning(
                f"{name} is in {shown[name]} groups of the API reference. "
                "List it once under extra.api.groups in mkdocs.yml."
            )


def _names_in_code(pages: Iterable[str]) -> set[str]:
    """The words in the pages' code spans and blocks, without their comments."""
    spans = (_COMMENT.sub("", code) for page in pages for _, code in _CODE.findall(page))
    return {word for code in spans for word in re.findall(r"\w+", code)}


def _exports(root: Path, package: str) -> list[str]:
    """The `__all__` of a package. In a checkout, `jc5a.envs` is the folder `envs`."""
    path = root.joinpath(*package.split(".")[1:], "__init__.py")
    module = griffe.visit(path.parent.name, path, path.read_text(encoding="utf-8"))
    return [str(name) for name in module.exports or ()]
