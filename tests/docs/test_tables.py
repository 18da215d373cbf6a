"""The tables of results in the manual agree with the CSV files in `figures/`."""

import re

import pytest

from scripts.publish.tables import PAGES, ROOT, TABLES, with_fresh_tables


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_tables_of_a_page_are_fresh(page):
    text = page.read_text(encoding="utf-8")
    assert text == with_fresh_tables(text), "stale: run `python -m scripts.publish.tables`"


def test_every_table_stands_once_on_a_page_that_is_updated():
    names = []
    for page in {*PAGES, *(ROOT / "docs").glob("*.md")}:
        text = page.read_text(encoding="utf-8")
        found = re.findall(r"^<!-- table: (\w+) -->$", text, re.MULTILINE)
        assert len(found) == len(re.findall("^<!-- end of table -->$", text, re.MULTILINE)), page
        assert page in PAGES or not found, page
        names += found
    assert sorted(names) == sorted(TABLES)


def test_an_edited_number_is_restored_and_other_text_is_kept():
    fresh = with_fresh_tables("Before\n<!-- table: headline -->\n<!-- end of table -->\nAfter\n")
    edited = re.sub(r"\d\.\d+ ±", "99.9 ±", fresh, count=1)
    assert edited != fresh
    assert with_fresh_tables(edited) == fresh
    assert fresh.startswith("Before\n")
    assert fresh.endswith("\nAfter\n")
