"""A real browser, and the bundled tables as audits."""

import shutil

import pytest

from tablekit.report.html import write_html
from tablekit.report.output import atomic_text


@pytest.fixture(scope="session")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("Chromium is not on PATH, so the page cannot be tested in a browser.")
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-quic", "--no-pings"]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    """Open the report on some audits. A script error or any request fails the test."""
    problems, contexts = [], []

    def open_page(audits, link="", **options):
        path = tmp_path / f"report-{len(contexts)}.html"
        with atomic_text(path) as out:
            write_html(audits, out)
        options.setdefault("viewport", {"width": 1280, "height": 800})
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(15_000)
        page.on("pageerror", problems.append)
        own = (path.as_uri(), "data:")
        page.on("request", lambda asked: asked.url.startswith(own) or problems.append(asked.url))
        page.goto(path.as_uri() + link)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
