"""The manual as a site: its links, formulas and API reference, and its pages in a browser."""

import importlib
import logging
import re
import shutil
from html import unescape
from urllib.parse import unquote

import pytest

from tests.support import ROOT

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("site")]

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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

    def run(added, packages=None):
        for name in texts | added:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(texts.get(name, "") + added.get(name, ""))
        api = {"packages": packages or {}, "groups": {}}
        build(tmp_path, nav=["index.md", "page.md"], extra={"api": api})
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
        ("docs/page.md", r"$\nosuchcommand x$", "nosuchcommand"),
        ("docs/page.md", "$x_1_2$", "x_1_2"),
    ],
)
def test_a_broken_link_page_or_formula_fails_the_build(build_small, caplog, file, text, named):
    with pytest.raises(SystemExit):
        build_small({file: text})
    assert named in caplog.text


def test_a_public_name_in_no_group_fails_the_build(build_small, caplog):
    files = {
        "code/__init__.py": "__all__ = ['exported']",
        "code/inner/__init__.py": "__all__ = ['used', 'internal']",
        "docs/page.md": "`used`\n\n```sh\nls  # An internal word.\n```",
    }
    with pytest.raises(SystemExit):
        build_small(files, packages={"jc5a.code": ["inner"]})
    assert "jc5a.code.exported is in 0 groups" in caplog.text
    assert "jc5a.code.inner.used is in 0 groups" in caplog.text
    assert "internal" not in caplog.text


def test_every_public_name_has_one_entry(site):
    pages = "".join(page.read_text() for page in site.glob("api/*.html"))
    entries = re.findall(r'<h3 id="([\w.]+)"', pages)
    for package in ("jc5a.envs", "jc5a.algorithms", "jc5a.bench"):
        for name in importlib.import_module(package).__all__:
            assert entries.count(f"{package}.{name}") == 1, name
    assert "jc5a.envs.rl.WiderAction" in entries
    assert "jc5a.envs.rl.feature_columns" not in entries


def test_the_sections_of_a_docstring_are_rendered(build_small):
    module = '''
def double(x: int) -> int:
    """Double a number.

    Args:
        x: The number.

    Returns:
        The first line
        and the second line.
    """
'''
    site = build_small({"sample.py": module, "docs/page.md": "::: sample.double"})
    html = (site / "page.html").read_text()
    assert re.findall(r'"doc-section-title">(\w+)', html) == ["Parameters", "Returns"]
    assert "The first line\nand the second line." in html


def test_formulas_become_mathml_and_code_does_not(build_small):
    text = "Let $a_k < b_k$.\n\n$$\n\\frac{a}{b}\n$$\n\n`$x$`\n\n```sh\necho $A/$B\n```\n"
    html = (build_small({"docs/page.md": text}) / "page.html").read_text()
    assert re.findall(r'<math [^>]*display="(\w+)"', html) == ["inline", "block"]
    assert "<mfrac>" in html
    assert "<mo><</mo>" in unescape(html)
    assert "<code>$x$</code>" in html


def test_a_browser_typesets_the_model(site, page):
    page.goto((site / "model.html").as_uri())
    assert not re.search(r"[$\\]", page.inner_text("article"))
    fraction = page.locator("mfrac").first.locator("> *")
    above, below = (part.bounding_box() for part in fraction.all())
    assert above["y"] + above["height"] <= below["y"]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_github_can_read_the_formulas(path):
    """GitHub applies Markdown first, so an emphasis, an escape or a `|` can damage a formula."""
    from markdown_it import MarkdownIt

    source = path.read_text(encoding="utf-8")
    html = MarkdownIt("commonmark").enable("table").render(source)
    prose = re.sub(r"(?s)(`+).*?\1", "code", source)
    for formula in re.finditer(r"\$\$[^$]+\$\$|\$[^$]+\$", prose):
        assert formula[0] in unescape(html)
        before, after = prose[: formula.start()], prose[formula.end() :]
        if formula[0].startswith("$$"):
            assert before.endswith("\n\n"), formula[0]
        else:
            assert "\n" not in formula[0]
            assert re.fullmatch(r"[\s(]\W", before[-1] + after[0]), formula[0]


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
    page.wait_for_url("**/report.html*")
    assert "Bonferroni" in page.inner_text("article")
