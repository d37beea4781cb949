"""What leaves the site: the downloaded notebooks, and the figures for slides."""

import copy
import json
import re

import export_figures
import pytest
from bs4 import BeautifulSoup
from built import ROOT, SITE, article, elements_by_id, visit
from PIL import Image

from radonlib.cli._handout import _labels, edition, notebooks_in

BOOK = ROOT / "book"
NOTEBOOKS = notebooks_in(BOOK)
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda p: str(p.relative_to(BOOK)))


def name_of(path):
    return path.relative_to(ROOT).with_suffix("").as_posix()


@every_notebook
def test_the_download_is_the_handed_out_notebook_with_the_sites_numbers(path):
    download = SITE / "_sources" / path.relative_to(ROOT)
    assert download.read_text("utf-8") == edition(BOOK, path)
    page, elements = article(name_of(path)), elements_by_id(name_of(path))
    shown = {number.text.strip() for number in page.find_all(class_="caption-number")}
    shown |= {number.text.strip("#") for number in page.find_all(class_="eqno")}
    names = _labels.names(BOOK, path)
    for label in names:
        element = elements.get(label) or elements.get(f"equation-{label}")
        if element and element.name != "section":
            number = element.select_one(
                ".eqno" if "math" in element.get("class", []) else ".caption-number"
            )
            assert number.text.strip("# ") == names[label]
    assert {name for name in shown if re.search(r"\d", name)} <= set(names.values())


@pytest.mark.parametrize("file", ["worksheets/06-abel-means.ipynb", "reference/data.md"])
def test_the_button_saves_the_source_from_a_folder(page, file):
    faults = visit(page, f"book/{file.partition('.')[0]}")
    page.get_by_label("Download this page").click()
    with page.expect_download() as saving:
        page.locator(".btn-download-source-button").click()
    assert saving.value.suggested_filename == (BOOK / file).name
    assert saving.value.path().read_bytes() == (SITE / "_sources" / "book" / file).read_bytes()
    assert faults == []


def test_every_figure_is_written_for_slides(tmp_path):
    pages = [json.loads(path.read_text("utf-8"))["cells"] for path in NOTEBOOKS]
    n_captions = sum("".join(c["source"]).count("nb.caption(") for page in pages for c in page)
    assert export_figures.export(SITE, tmp_path) == n_captions
    assert len(list(tmp_path.glob("fig-*.png"))) == n_captions
    with Image.open(tmp_path / "fig-5.1.png") as picture:
        assert picture.width == 2016


def test_the_lessons_link_to_the_glossary_and_the_index_lists_subjects():
    links = article("book/05-abel-means").select('a[href*="glossary.html#"]')
    assert "Gibbs phenomenon" in [link.text for link in links]
    index = BeautifulSoup((SITE / "genindex.html").read_text("utf-8"), "html.parser").text
    assert "Minimax" in index
    assert "in module radonlib" not in index


def test_a_fold_has_its_title_and_a_worksheets_solution_is_folded():
    titles = article("book/05-abel-means").select("details.hide summary .collapsed")
    assert "Code: Start the lab" in [title.text for title in titles]
    worksheet = copy.copy(article("book/worksheets/02-filtered-backprojection"))
    assert "np.interp(x" in worksheet.text
    for fold in worksheet.select("details"):
        fold.decompose()
    assert "np.interp(x" not in worksheet.text
    assert worksheet.text.count("# YOUR CODE HERE") == 5
