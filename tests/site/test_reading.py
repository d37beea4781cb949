"""What a reader does with a page: on a phone, with a fold, a figure, a claim or the search."""

import re

import pytest
from built import PHONE, article, visit, wait_for_formulas
from playwright.sync_api import expect

# It has few formulas, and so loads quickly.
LESSON = "book/12-which-method"


@pytest.fixture
def phone(page):
    page.set_viewport_size(PHONE)
    return page


def test_nine_in_ten_equations_fit_a_phone_at_the_size_of_the_text(phone):
    fitting = []
    for name in ("book/03-why-inversion-is-hard", "book/07-direct-sampling"):
        visit(phone, name)
        shown = phone.locator("div.math:visible")
        fitting += shown.evaluate_all("all => all.map(e => e.scrollWidth <= e.clientWidth + 2)")
        size = "e => parseFloat(getComputedStyle(e).fontSize)"
        assert shown.locator("mjx-math").first.evaluate(size) >= shown.first.evaluate(size)
    assert len(fitting) > 30
    assert sum(fitting) >= 0.9 * len(fitting)


def test_a_cut_formula_says_on_which_side_it_goes_on(page):
    page.set_viewport_size({"width": 200, "height": 740})
    visit(page, "book/worksheets/02-filtered-backprojection")
    formula = page.locator("div.math").first
    hint = "e => getComputedStyle(e, '::before').content"
    expect(formula).to_have_css("border-right-style", "dashed")
    assert "Scroll for the rest" in formula.evaluate(hint)

    formula.evaluate("e => e.scrollTo(e.scrollWidth, 0)")
    expect(formula).to_have_css("border-left-style", "dashed")
    expect(formula).to_have_css("border-right-style", "none")

    page.set_viewport_size({"width": 1280, "height": 740})
    expect(formula).to_have_css("border-left-style", "none")
    assert formula.evaluate(hint) == "none"


def test_a_tap_or_a_key_enlarges_a_figure(phone):
    faults = visit(phone, LESSON)
    large = phone.get_by_role("dialog", name="Enlarged figure").locator("img")
    for picture in (phone.locator(".plot img").first, phone.locator(".explorer img").first):
        picture.click()
        expect(large).to_have_attribute("alt", picture.get_attribute("alt"))
        assert large.bounding_box()["width"] > 2 * picture.bounding_box()["width"]
        phone.get_by_role("button", name="Close").click()
        expect(large).to_be_hidden()

        picture.press("Enter")
        expect(large).to_be_visible()
        phone.keyboard.press("ArrowRight")
        phone.wait_for_function("document.querySelector('.enlarged > div').scrollLeft > 0")
        phone.keyboard.press("Escape")
        expect(picture).to_be_focused()
    assert faults == []


def test_the_contents_close_after_a_choice(phone):
    visit(phone, LESSON)
    phone.locator(".secondary-toggle:visible").click()
    phone.get_by_role("dialog").get_by_role("link", name="Summary").click()
    expect(phone.get_by_role("dialog")).to_have_count(0)
    expect(phone.get_by_role("heading", name="Summary")).to_be_in_viewport()


def test_every_part_of_a_solutions_bar_opens_that_solution_alone(page):
    faults = visit(page, LESSON)
    solution, opened = (
        page.locator(".solution").nth(1),
        page.locator(".solution:not(.toggle-hidden)"),
    )
    bar = solution.locator(".admonition-title").first
    box = bar.bounding_box()
    for share in (0.02, 0.1, 0.25, 0.7, 0.97):
        place = {"x": share * box["width"], "y": box["height"] / 2}
        bar.click(position=place)
        expect(opened).to_have_id(solution.get_attribute("id"))
        bar.click(position=place)
        expect(opened).to_have_count(0)
    assert faults == []


def test_a_claim_shows_its_verdict_on_a_phone_and_its_link_lands_there(phone):
    visit(phone, "book/reference/claims")
    row = phone.locator('[data-verdict="counterexample"]').last
    verdict = row.locator("td").last
    verdict.scroll_into_view_if_needed()
    expect(verdict).to_be_in_viewport(ratio=1)

    claim = row.locator("a").inner_text()
    row.locator("a").click()
    phone.wait_for_url(re.compile("evidence"))
    wait_for_formulas(phone)
    line = phone.locator(":target .claim")
    expect(line).to_contain_text(f"Counterexample. {claim}")
    expect(line).to_be_in_viewport(ratio=1)
    expect(line).not_to_have_css("background-color", "rgba(0, 0, 0, 0)")


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("mollifiers", "glossary.html#mollifier"),
        ("TV", "glossary.html#total-variation"),
        ("rl.tv", "api.html#radonlib.tv"),
        ("nb.images(", "api.html#radonlib.notebook.images"),
    ],
)
def test_search_puts_the_definition_first(page, query, first):
    faults = visit(page, "search", f"?q={query}")
    assert page.locator(".search a").first.get_attribute("href").endswith(first)
    assert faults == []


def test_every_term_of_the_glossary_is_found_first(page):
    visit(page, "search")
    terms = [h3.contents[0] for h3 in article("book/reference/glossary").select("h3")]
    first = """term => {
        Search.performSearch(term);
        return document.querySelector(".search a").textContent;
    }"""
    assert [page.evaluate(first, term) for term in terms] == terms


def test_an_excerpt_has_set_formulas_and_no_tex(page):
    visit(page, "search", "?q=Poisson kernel")
    results = page.locator(".search")
    expect(results.locator("mjx-container").first).to_be_visible()
    assert results.locator("mjx-merror").count() == 0
    assert re.findall(r"\\\S+", results.inner_text()) == []


@pytest.mark.parametrize("query", ["zzzz", "(*[", "<b>zzzz</b>"])
def test_a_search_for_nothing_says_so(page, query):
    faults = visit(page, "search", f"?q={query}")
    expect(page.get_by_role("status")).to_have_text("Sections with all of these words: 0.")
    assert faults == []
