"""Every page of the site, opened from file:// as a reader with no network would open it."""

import os
import re
from functools import cache
from urllib.parse import unquote

import pytest
from built import NAMES, PHONE, SITE, article, visit
from playwright.sync_api import expect

every_page = pytest.mark.parametrize("name", NAMES)

# Click the title in each fold's bar, and return the bars whose folds stay shut.
OPEN_ALL_FOLDS = """() => {
    const bars = [...document.querySelectorAll("article summary, .toggle > .admonition-title")];
    const isShut = bar => bar.parentElement.matches("details:not([open]), .toggle-hidden");
    for (const bar of bars.filter(isShut)) (bar.querySelector("a, .collapsed") ?? bar).click();
    return bars.filter(isShut).map(bar => bar.textContent);
}"""
# Whether the formulas and tables that have a dashed edge are just those that reach beyond
# their boxes. Within a few pixels either is right.
CUTS_ARE_SHOWN = """() => [...document.querySelectorAll("mjx-math, article table")].every(part => {
    const box = part.closest(".math, .claims, .numbers, .pst-scrollable-table-container");
    if (!box?.checkVisibility()) return true;
    const beyond = part.getBoundingClientRect().right - box.getBoundingClientRect().right;
    return getComputedStyle(box).borderRightStyle === "dashed" ? beyond > -4 : beyond < 4;
})"""


@cache
def anchors_in(path):
    return set(re.findall(r' id="([^"]*)"', path.read_text("utf-8")))


def dead_links(name):
    path = SITE / f"{name}.html"
    for link in article(name).select("a[href]:not([href^=http])"):
        file, _, anchor = unquote(link["href"]).partition("#")
        target = (path.parent / file).resolve() if file else path
        if not target.is_file() or (anchor and anchor not in anchors_in(target)):
            yield link["href"]


@every_page
def test_a_page_works_offline(page, name):
    faults = visit(page, name)
    assert page.locator(".math:not(:has(mjx-container))").all_inner_texts() == []
    # MathJax shows an unknown command in red instead of reporting it.
    assert page.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0

    assert page.evaluate(OPEN_ALL_FOLDS) == []
    scrolling = "all => all.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.id)"
    assert page.locator("div.math").evaluate_all(scrolling) == []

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
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    page.wait_for_function(CUTS_ARE_SHOWN)
    assert faults == []


@every_page
def test_a_page_is_small_described_and_linked(name):
    path = SITE / f"{name}.html"
    assert path.stat().st_size < 6e6
    assert all(image.get("alt") for image in article(name).find_all("img"))
    assert list(dead_links(name)) == []


def test_the_pages_of_source_link_back_to_their_entries():
    files = sorted(SITE.glob("_modules/radonlib/**/*.html"))
    names = [file.relative_to(SITE).with_suffix("").as_posix() for file in files]
    assert "_modules/radonlib/phantoms/_catalogue" in names
    assert [link for name in names for link in dead_links(name)] == []


@pytest.mark.parametrize("name", [name for name in NAMES if "worksheets" not in name])
def test_every_figure_has_a_number_that_the_text_refers_to(name):
    for picture in article(name).select(".cell:not(.tag_solution) :is(.plot, .explorer, .lab)"):
        figure = picture.find_parent("figure")
        assert figure, picture.img["alt"]
        assert figure.select_one(".caption-number")
        assert article(name).select(f'a.reference[href="#{figure["id"]}"]'), figure["id"]


@every_page
def test_a_stand_in_is_declared_or_absent(name):
    stand_ins = article(name).select(".credit.stand-in")
    assert stand_ins or not article(name).select('[data-verdict="not checked"]')
    if os.environ.get("RADONLIB_REQUIRE_DATA") == "1":
        assert not stand_ins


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
