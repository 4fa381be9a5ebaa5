"""Opens pages from files in a headless Chromium."""

import itertools
import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="package")
def browser(program):
    path = shutil.which("chromium-browser") or shutil.which("google-chrome") or program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


@pytest.fixture
def open_page(browser, tmp_path):
    """`open_page(html)` gives the page. Any error, dialog or request for another file fails the test."""
    problems, contexts, numbers = [], [], itertools.count()

    def open_html(html, *, script=None, **context_options):
        path = tmp_path / f"{next(numbers)}.html"
        path.write_bytes(html)
        settings = {"viewport": {"width": 1000, "height": 800}, "offline": True, **context_options}
        contexts.append(browser.new_context(**settings))
        page = contexts[-1].new_page()
        page.on("pageerror", problems.append)
        page.on("dialog", lambda dialog: (problems.append(dialog), dialog.dismiss()))
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("request", lambda request: request.url != path.as_uri() and problems.append(request.url))
        if script:
            page.add_init_script(script)
        page.goto(path.as_uri())
        return page

    yield open_html
    for context in contexts:
        context.close()
    assert problems == []
