"""The hooks that `mkdocs.yml` names."""

import json
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

from scripts.manual.api import api_page, check_groups
from scripts.manual.links import Linker
from scripts.manual.maths import typeset

_WORKER_URI = "assets/javascripts/local-worker.js"
# Browsers start no worker from a file:// address, but they do from a blob.
_WORKER = """window.Worker = class extends Worker {
  constructor() { super(URL.createObjectURL(new Blob([%s], { type: "text/javascript" }))); }
};
"""


def on_config(config: MkDocsConfig) -> None:
    """Search with our own script, where the offline plugin would fetch one from a CDN."""
    config.extra["polyfills"] = [_WORKER_URI]


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add what lies outside `docs/`, the API reference, and the search's script."""
    Linker(files, config).link()
    pages = files.documentation_pages()
    manual = [page.content_string for page in pages if page.inclusion != InclusionLevel.NOT_IN_NAV]
    root, api = Path(config.config_file_path).parent, config.extra["api"]
    check_groups(root, api["groups"].values(), api["packages"], manual)
    for name, group in api["groups"].items():
        files.append(File.generated(config, f"api/{name}.md", content=api_page(group)))
    (search,) = (file for file in files.javascript_files() if "workers/search" in file.src_uri)
    script = _WORKER % json.dumps(search.content_string)
    files.append(File.generated(config, _WORKER_URI, content=script))


def on_page_content(html: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Convert a page's formulas to MathML."""
    return typeset(html, page.file.src_uri)
