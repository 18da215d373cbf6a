"""Links from the manual to the rest of the checkout, and what stands for their targets in the site.

Pages link by their paths in the checkout, as GitHub reads them. A target that does not exist gets
no file in the site, so MkDocs' own check reports it.
"""

import logging
import os
import posixpath
import re
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

_LOG = logging.getLogger("mkdocs.plugins.manual")
_CODE_OR_LINK = re.compile(r"(?s:(`+).*?\1)|(?:\]\(|^\[[^]\n]+\]: +)(?P<url>[^\s)]+)", re.MULTILINE)
_OWN_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
# A browser shows these itself, or they are meant for another program.
_COPIED = {".csv", ".ipynb", ".pdf", ".png", ".safetensors", ".svg"}
_LANGUAGES = {".cff": "yaml", ".json": "json", ".py": "python", ".toml": "toml", ".yaml": "yaml"}
_NOT_LISTED = re.compile(r"\..*|__pycache__|results")


class Linker:
    """Adds the README, the contributor's page and all that any page links to, to a site's files."""

    def __init__(self, files: Files, config: MkDocsConfig) -> None:
        self._files, self._config = files, config
        self._root, self._docs = Path(config.config_file_path).parent, Path(config.docs_dir)

    def link(self) -> None:
        """Point every link at the site's own copy of its target."""
        for page in self._files.documentation_pages():
            page.content_string = self._relinked(self._docs / page.src_uri)
        for name in _OWN_PAGES:
            self._add(self._root / name)

    def _relinked(self, page: Path) -> str:
        def relink(match: re.Match[str]) -> str:
            url = urlsplit(match["url"] or "")
            if url.scheme or not url.path or url.path.startswith("/"):
                return match[0]
            target = Path(os.path.normpath(page.parent / unquote(url.path)))
            uri = self._add(target)
            if url.fragment and not uri.endswith(".md"):
                _LOG.warning(f"{page.name} links to '{match['url']}', but that file has no anchors")
            anchor = f"#{url.fragment}" if url.fragment else ""
            return match[0].removesuffix(match["url"]) + _relative(uri, self._uri(page)) + anchor

        return _CODE_OR_LINK.sub(relink, page.read_text(encoding="utf-8"))

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self._root)).as_posix()

    def _uri(self, path: Path) -> str:
        """Where a path of the checkout is in the site, which would hide a leading dot."""
        if self._docs in path.parents:
            return path.relative_to(self._docs).as_posix()
        name = self._name(path)
        uri = f"checkout/{name}".replace("/.", "/_")
        return _OWN_PAGES.get(name, uri if path.suffix in {*_COPIED, ".md"} else f"{uri}.md")

    def _add(self, path: Path) -> str:
        uri = self._uri(path)
        inside = self._root in path.parents and self._docs not in path.parents
        if uri in self._files.src_uris or not (inside and path.exists()):
            return uri
        if path.suffix in _COPIED:
            return self._copy(path, uri)
        listed = self._name(path) in _OWN_PAGES
        inclusion = InclusionLevel.INCLUDED if listed else InclusionLevel.NOT_IN_NAV
        page = File.generated(self._config, uri, content="", inclusion=inclusion)
        self._files.append(page)  # Before its content, which may link back to it.
        if path.suffix == ".md":
            page.content_string = self._relinked(path)
        else:
            body = self._listing(path) if path.is_dir() else _source(path)
            name = self._name(path)
            page.content_string = (
                f"---\ntitle: '{name}'\nsearch: {{exclude: true}}\n---\n# `{name}`\n\n{body}\n"
            )
        return uri

    def _copy(self, path: Path, uri: str) -> str:
        if uri not in self._files.src_uris:
            self._files.append(File.generated(self._config, uri, abs_src_path=str(path)))
        return uri

    def _listing(self, folder: Path) -> str:
        """A folder's files, as plain copies: a page for each would take most of the build."""
        lines = []
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            if path.is_file() and not any(map(_NOT_LISTED.fullmatch, name.parts)):
                uri = self._uri(path).removesuffix(".md") + ".txt" * (path.suffix not in _COPIED)
                link = _relative(self._copy(path, uri), self._uri(folder))
                lines.append(f"- [`{name.as_posix()}`]({link})")
        return "\n".join(lines)


def _relative(uri: str, page_uri: str) -> str:
    return quote(posixpath.relpath(uri, posixpath.dirname(page_uri) or "."))


def _source(path: Path) -> str:
    text = path.read_text(encoding="utf-8").rstrip()
    fence = "```" + max(re.findall("`+", text), key=len, default="")
    return f"{fence}{_LANGUAGES.get(path.suffix, 'text')}\n{text}\n{fence}"
