import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """An offline tab. A script's error fails the test, and so does a failed request."""
    page, faults, failures = browser.new_page(offline=True), [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: failures.append(request))
    yield page
    page.close()
    assert faults == []
    # Leaving a page aborts what it was still loading.
    assert [each.url for each in failures if each.failure != "net::ERR_ABORTED"] == []
