"""Opening our pages in headless Chromium, noting every error and every attempt to use the network."""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

PROJECTOR = {"width": 1280, "height": 720}
PHONE = {"width": 375, "height": 740}

NO_BACKGROUND_NETWORKING = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def _do_without(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and the browser tests must run in CI")
    pytest.skip(reason)


@contextmanager
def chromium():
    """The browser. Starting it takes a second, so hold it in a fixture with `scope="module"`."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        _do_without("there is no chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _do_without("Playwright is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=NO_BACKGROUND_NETWORKING)
        try:
            yield browser
        finally:
            browser.close()


@dataclass
class Visit:
    """An open page, with its console errors and what it asked for besides its own file."""

    page: object
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)

    def scrolls_sideways(self):
        return self.page.evaluate(
            "document.documentElement.scrollWidth > document.documentElement.clientWidth"
        )


@contextmanager
def visiting(browser, path, viewport=PROJECTOR, **settings):
    """Open a file, offline. The block fails at its end if there was an error, a dialog or a request."""
    address = Path(path).resolve().as_uri()
    with browser.new_context(viewport=viewport, offline=True, **settings) as context:
        visit = Visit(context.new_page())

        def note_message(message):
            if message.type == "error":
                visit.errors.append(message.text)

        def note_dialog(dialog):
            visit.errors.append(f"a dialog opened: {dialog.message}")
            dialog.dismiss()

        def note_request(request):
            if request.url.partition("#")[0] != address and not request.url.startswith("data:"):
                visit.requests.append(request.url)

        visit.page.on("console", note_message)
        visit.page.on("pageerror", lambda error: visit.errors.append(str(error)))
        visit.page.on("dialog", note_dialog)
        visit.page.on("request", note_request)
        visit.page.goto(address)
        yield visit
        visit.page.evaluate("0")  # lets the last messages arrive
        assert visit.errors == []
        assert visit.requests == []
