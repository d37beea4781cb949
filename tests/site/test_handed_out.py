"""What leaves the site: the downloaded notebooks, and the figures for slides."""

import json
import re
from pathlib import Path

import export_figures
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from radonlib.cli._handout import _labels, edition, notebooks_in

ROOT = Path(__file__).parents[2]
BOOK, SITE = ROOT / "book", ROOT / "_build" / "html"
NOTEBOOKS = notebooks_in(BOOK)
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda p: str(p.relative_to(BOOK)))


def article(path):
    page = SITE / path.relative_to(ROOT).with_suffix(".html")
    return BeautifulSoup(page.read_text("utf-8"), "html.parser").article


@every_notebook
def test_the_download_is_the_handed_out_notebook_with_the_sites_numbers(path):
    download = SITE / "_sources" / path.relative_to(ROOT)
    assert download.read_text("utf-8") == edition(BOOK, path)
    page = article(path)
    shown = {number.text.strip() for number in page.select(".caption-number")}
    shown |= {number.text.strip("#") for number in page.select(".eqno")}
    names = _labels.names(BOOK, path)
    for label in names:
        element = page.find(id=label) or page.find(id=f"equation-{label}")
        if element and element.name != "section":
            number = element.select_one(
                ".eqno" if "math" in element.get("class", []) else ".caption-number"
            )
            assert number.text.strip("# ") == names[label]
    assert {name for name in shown if re.search(r"\d", name)} <= set(names.values())


def test_every_figure_is_written_for_slides(tmp_path):
    pages = [json.loads(path.read_text("utf-8"))["cells"] for path in NOTEBOOKS]
    n_captions = sum("".join(c["source"]).count("nb.caption(") for page in pages for c in page)
    assert export_figures.export(SITE, tmp_path) == n_captions
    assert len(list(tmp_path.glob("fig-*.png"))) == n_captions
    with Image.open(tmp_path / "fig-5.1.png") as picture:
        assert picture.width == 2016


def test_the_lessons_link_to_the_glossary_and_the_index_lists_subjects():
    links = article(BOOK / "05-abel-means.ipynb").select('a[href*="glossary.html#"]')
    assert "Gibbs phenomenon" in [link.text for link in links]
    index = BeautifulSoup((SITE / "genindex.html").read_text("utf-8"), "html.parser").text
    assert "Minimax" in index
    assert "in module radonlib" not in index


def test_a_fold_has_its_title_and_a_worksheets_solution_is_folded():
    titles = article(BOOK / "05-abel-means.ipynb").select("details.hide summary .collapsed")
    assert "Code: Start the lab" in [title.text for title in titles]
    worksheet = article(BOOK / "worksheets" / "02-filtered-backprojection.ipynb")
    assert "np.interp(x" in worksheet.text
    for fold in worksheet.select("details"):
        fold.decompose()
    assert "np.interp(x" not in worksheet.text
    assert worksheet.text.count("# YOUR CODE HERE") == 5
