"""The built site, opened from file:// as a reader with no network would open it."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
NAMES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
every_page = pytest.mark.parametrize("name", NAMES)
PHONE = {"width": 375, "height": 740}


def soup(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def visit(page, name):
    """Open a page, wait for its formulas, and return the list that collects its faults."""
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(re.compile(r"^(?!file:|data:)"), refuse)
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    page.on("requestfailed", lambda request: faults.append(f"failed: {request.url[:200]}"))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.goto((SITE / f"{name}.html").as_uri())
    if page.locator(".math").count():
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise.then(() => true)")
    return faults


@every_page
def test_a_page_works_offline(page, name):
    faults = visit(page, name)
    assert page.locator(".math:not(:has(mjx-container))").all_inner_texts() == []
    # MathJax shows an unknown command in red instead of reporting it.
    assert page.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0

    scrolling = (
        "all => all.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.closest('div').id)"
    )
    assert page.locator("div.math, div.math > mjx-container").evaluate_all(scrolling) == []

    for explorer in page.locator(".explorer").all():
        picture = explorer.locator("img")
        for slider in explorer.locator("input[type=range]").all():
            start, before = slider.input_value(), picture.get_attribute("src")
            step, back = ("ArrowRight", "ArrowLeft")[:: 1 if start == "0" else -1]
            slider.press(step)
            assert picture.get_attribute("src") != before, slider.get_attribute("aria-label")
            slider.press(back)
            assert picture.get_attribute("src") == before
        assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0

    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=5000)
    assert faults == []


@every_page
def test_a_page_is_small_described_and_linked(name):
    path = SITE / f"{name}.html"
    assert path.stat().st_size < 6e6
    article = soup(path).article
    assert all(image.get("alt") for image in article.find_all("img"))
    for link in article.select("a[href]:not([href^=http])"):
        file, _, anchor = unquote(link["href"]).partition("#")
        target = path.parent / file if file else path
        assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), link["href"]
        assert target.is_file()


@pytest.mark.parametrize("name", [name for name in NAMES if "worksheets" not in name])
def test_every_figure_has_a_number_that_the_text_refers_to(name):
    article = soup(SITE / f"{name}.html").article
    for picture in article.select(".cell:not(.tag_solution) :is(.plot, .explorer, .lab)"):
        figure = picture.find_parent("figure")
        assert figure, picture.img["alt"]
        assert figure.select_one(".caption-number")
        assert article.select(f'a.reference[href="#{figure["id"]}"]'), figure["id"]


@every_page
def test_a_stand_in_is_declared_or_absent(name):
    article = soup(SITE / f"{name}.html").article
    stand_ins = article.select(".credit.stand-in")
    assert stand_ins or not article.select('[data-verdict="not checked"]')
    if os.environ.get("RADONLIB_REQUIRE_DATA") == "1":
        assert not stand_ins


def test_the_page_of_claims_holds_every_chapters_rows_and_links_to_their_checks():
    rows = soup(SITE / "book/reference/claims.html").select("tr[data-verdict]")
    chapters = [soup(SITE / f"{name}.html") for name in NAMES if "reference" not in name]
    own = [row for chapter in chapters for row in chapter.select("tr[data-verdict]")]
    assert len(own) > 100
    assert sorted((r.td.text, r["data-verdict"]) for r in rows) == sorted(
        (r.td.text, r["data-verdict"]) for r in own
    )
    pages = {f"{name}.html": chapter for name, chapter in zip(NAMES, chapters, strict=False)}
    for row in rows:
        file, anchor = row.a["href"].split("#")
        printed = pages[os.path.normpath(f"book/reference/{file}")].find(id=anchor).select(".claim")
        assert any(row.td.text in output.text for output in printed), row.td.text


def test_one_explorer_leaves_the_others_alone(page):
    visit(page, "book/02-filtered-backprojection")
    first, second = page.locator(".explorer").all()[:2]
    before = second.inner_html()
    first.locator("input").first.press("End")
    assert second.inner_html() == before


def test_the_menu_works_on_a_phone(page):
    page.set_viewport_size(PHONE)
    visit(page, NAMES[0])
    link = page.locator(".bd-sidebar-primary").get_by_role(
        "link", name="2. Filtered backprojection"
    )
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Filtered backprojection")
