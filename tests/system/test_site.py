"""The manual as a site: its links, its API reference, and its pages in a real browser."""

import importlib
import logging
import re
import shutil
from html import unescape
from urllib.parse import unquote

import pytest

from tests.support import ROOT

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("site")]


def build(root, **settings):
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    build(load_config(str(root / "mkdocs.yml"), **settings))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build(ROOT, site_dir=str(folder))
    return folder


@pytest.fixture
def build_small(tmp_path, caplog):
    """Builds a checkout of two pages by our own config, after adding text to its files."""
    caplog.set_level(logging.WARNING)
    shutil.copy(ROOT / "mkdocs.yml", tmp_path)
    shutil.copytree(ROOT / "scripts/manual", tmp_path / "scripts/manual")
    texts = {
        "README.md": "# Home\n\n## Limits\n\n[Page](docs/page.md#a--b)\n\n",
        "docs/page.md": "# Page\n\n## A & B\n\n[Home](../README.md#limits)\n\n",
        "figures/a/a.png": "",
        "code/a.py": "'''```<b>'''",
    }

    def run(added):
        for name in texts | added:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(texts.get(name, "") + added.get(name, ""))
        build(tmp_path, nav=["index.md", "page.md"], extra={"api": {}})
        return tmp_path / "build/site"

    return run


def targets(page):
    """The local files that a built page refers to."""
    urls = re.findall(r'(?:href|src)="([^"#]+)', page.read_text())
    return {(page.parent / unquote(url)).resolve() for url in urls if "://" not in url}


def test_what_a_page_links_to_is_in_the_site(build_small):
    links = "![a](../figures/a/a.png) [b](../code/a.py) [c][c] `[d](../d)`\n\n[c]: ../figures"
    site = build_small({"docs/page.md": links})
    wanted = {site / "checkout" / name for name in ("figures/a/a.png", "code/a.py.html")}
    assert wanted | {site / "index.html"} < targets(site / "page.html")
    assert site / "checkout/figures/a/a.png" in targets(site / "checkout/figures.html")
    assert "[d](../d)" in (site / "page.html").read_text()
    assert "```&lt;b&gt;" in (site / "checkout/code/a.py.html").read_text()


@pytest.mark.parametrize(
    ("file", "text", "named"),
    [
        ("docs/page.md", "[a](gone.md)", "gone.md"),
        ("docs/page.md", "[a](#gone)", "#gone"),
        ("docs/page.md", "[a](../README.md#gone)", "#gone"),
        ("docs/page.md", "![a](../figures/a/gone.png)", "gone.png"),
        ("docs/page.md", "[a](../figures/a/a.png#gone)", "#gone"),
        ("docs/page.md", "[a](../code/gone.py)", "gone.py"),
        ("docs/page.md", "[a](../gone)", "gone"),
        ("docs/page.md", "[a](/code/a.py)", "/code/a.py"),
        ("docs/page.md", "[a](../..)", "not found"),
        ("README.md", "[a](docs/page.md#gone)", "#gone"),
        ("README.md", "[a](page.md)", "page.md"),
        ("docs/new.md", "# Not in the navigation", "new.md"),
    ],
)
def test_a_broken_link_or_a_lost_page_fails_the_build(build_small, caplog, file, text, named):
    with pytest.raises(SystemExit):
        build_small({file: text})
    assert named in caplog.text


def test_every_public_name_has_an_entry(site):
    for floor in ("envs", "algorithms", "bench"):
        entries = re.findall(r'<h3 id="([\w.]+)"', (site / f"api/{floor}.html").read_text())
        public = importlib.import_module(f"jc5a.{floor}").__all__
        assert entries[: len(public)] == [f"jc5a.{floor}.{name}" for name in public]
    envs = unescape((site / "api/envs.html").read_text())
    assert "The referee's verdict" in envs
    assert 'id="jc5a.envs.rl.WiderAction"' in envs
    assert 'id="jc5a.envs.rl.feature_columns"' not in envs


def test_every_page_opens_from_disk_and_fits_a_phone(site, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 360, "height": 800})
    for file in [*site.glob("api/*.html"), *set(site.glob("*.html")) - {site / "404.html"}]:
        assert all(target.exists() for target in targets(file)), file
        page.goto(file.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, file
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), file
    assert [url for url in requests if not url.startswith((site.as_uri(), "blob:"))] == []


def test_the_search_works_from_disk(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").press_sequentially("Bonferroni")
    page.locator(".md-search-result__link[href*='how-claims-are-judged']").click()
    assert page.inner_text("h1").startswith("Figures, tables and the report")
