"""The docs site builds without a warning, and works in a browser with nothing from other hosts."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from browser import PROJECTOR, chromium

pytest.importorskip("sphinx", reason="the docs extra is not installed")

ROOT = Path(__file__).resolve().parents[2]
PROMISED = (ROOT / "tests" / "api" / "public.txt").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    program = f"import build, pathlib, sys; sys.exit(build.build(pathlib.Path({str(folder)!r})))"
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT / "docs" / "site", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def page(site):
    """A browser tab on the site. The test fails if a page has an error or asks for what the site lacks."""
    address, problems = "http://docs.test/", []

    def answer(route):
        url = route.request.url
        file = site / url.removeprefix(address).partition("?")[0]
        if url.startswith(address) and file.is_file():
            route.fulfill(path=file)
        else:
            problems.append(url)
            route.abort()

    with chromium() as browser:
        tab = browser.new_page(viewport=PROJECTOR, base_url=address)
        tab.route("**/*", answer)
        tab.on("pageerror", lambda error: problems.append(str(error)))
        yield tab
    assert problems == []


def test_the_reference_has_every_public_name_and_flag(site):
    reference = "".join(each.read_text(encoding="utf-8") for each in (site / "reference").glob("*.html"))
    names = re.findall(r"(?m)^name ([\w.]+)", PROMISED)
    methods = re.findall(r"(?m)^member (\w+\.\w+)\(", PROMISED)
    flags = re.findall(r"(?m)^flag \w+ (--[\w-]+)", PROMISED)
    assert names and methods and flags
    assert [name for name in names if f'id="{name}"' not in reference] == []
    assert [method for method in methods if f'.{method}"' not in reference] == []
    assert [flag for flag in flags if not re.search(f">{flag}[<,]", reference)] == []


def test_no_page_loads_anything_from_another_host(site):
    loads = re.compile(r"""(<(script|link|img|iframe)\b[^>]*(src|href)=|url\(|@import )["']?(https?:)?//""")
    files = [each for each in site.rglob("*") if each.suffix in (".html", ".css")]
    assert len(files) > 20
    assert [each.name for each in files if loads.search(each.read_text(encoding="utf-8"))] == []


def test_a_reader_can_search_and_step_through_the_tutorial(page):
    page.goto("search.html?q=barber")
    page.locator("ul.search a", has_text="Tutorial").first.click()
    page.locator(".stepper iframe").scroll_into_view_if_needed()
    stepper = page.frame_locator(".stepper iframe")
    stepper.get_by_role("button", name="Step").press("Enter")
    stepper.get_by_text("Job 1 arrives and starts service.").wait_for()
