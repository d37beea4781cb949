import shutil

import pytest
from lab_driver import PAGES, Lab
from playwright.sync_api import expect, sync_playwright

from radonlib import notebook as nb
from radonlib.notebook import _render

# This only ends a hang. Playwright's own limits, of 5 and 30 s, are too short for a busy machine.
PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS)
BARE_PAGE = """<!doctype html><meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<body style="font-family: sans-serif; padding-bottom: 200vh"><div>{}</div>"""


@pytest.fixture(scope="session")
def browser():
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        pytest.fail("these tests need chromium on the PATH")
    with sync_playwright() as playwright:
        # To imitate a graphics card costs more than to draw without one.
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu"])
        yield browser
        browser.close()


def window(browser, width, height, **options):
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(PATIENCE_MS)
    return context


@pytest.fixture
def page(browser):
    with window(browser, 1280, 900) as context:
        yield context.new_page()


@pytest.fixture(scope="session")
def windows(browser):
    """A new window costs Chromium 2 s, so the labs' tests share these. A tab has its own state."""
    shared = (
        window(browser, 1280, 900),
        window(browser, 390, 740, has_touch=True, color_scheme="dark"),
    )
    # A window closes with its last tab.
    for context in shared:
        context.new_page()
    return shared


@pytest.fixture
def tab(windows):
    with windows[0].new_page() as page:
        yield page


@pytest.fixture
def phone_tab(windows):
    """A tab on a small touch screen, with the dark theme."""
    with windows[1].new_page() as page:
        yield page


@pytest.fixture(scope="session")
def bare_pages(tmp_path_factory):
    """A folder with each lab alone in a page, which opens far sooner than its lesson."""
    folder, shown = tmp_path_factory.mktemp("labs"), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RADONLIB_STATIC", "1")
        patch.setattr(_render, "display", shown.append)
        for name in set(PAGES) - {"filter"}:
            nb.lab(name)
            (folder / f"{name}.html").write_text(BARE_PAGE.format(shown[-1].data), "utf-8")
    return folder


@pytest.fixture
def open_lab(request, bare_pages):
    """Open a lab alone, on the test's phone if it has one."""
    page = request.getfixturevalue("phone_tab" if "phone_tab" in request.fixturenames else "tab")
    return lambda name, query="": Lab(page, name, (bare_pages / f"{name}.html").as_uri() + query)
