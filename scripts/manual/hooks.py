"""The hooks that `mkdocs.yml` names."""

import json
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

from scripts.manual.api import api_page, names_in_code
from scripts.manual.links import Linker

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
    manual = [page for page in pages if page.inclusion != InclusionLevel.NOT_IN_NAV]
    documented = names_in_code(page.content_string for page in manual)
    for floor, rooms in config.extra["api"].items():
        page = api_page(Path(config.config_file_path).parent / floor, rooms, documented)
        files.append(File.generated(config, f"api/{floor}.md", content=page))
    (search,) = (file for file in files.javascript_files() if "workers/search" in file.src_uri)
    script = _WORKER % json.dumps(search.content_string)
    files.append(File.generated(config, _WORKER_URI, content=script))
