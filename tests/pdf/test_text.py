"""The PDF against the built site. LaTeX drops what it cannot set, and still exits with 0."""

import re
import subprocess
import unicodedata
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[2]
BUILD = ROOT / "_build"
NAMES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def letters(text):
    """Return what survives hyphenation, ligatures and the breaking of lines."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


@pytest.fixture(scope="module")
def text():
    # The crop leaves out the running heads and feet, which would cut a sentence in two.
    crop = ["-x", "0", "-y", "62", "-W", "600", "-H", "716"]
    return output_of("pdftotext", "-raw", *crop, BUILD / "book.pdf", "-").replace("\f", "")


@pytest.fixture(scope="module")
def pages():
    files = (BUILD / "html" / f"{name}.html" for name in NAMES)
    return [BeautifulSoup(file.read_text("utf-8"), "html.parser").article for file in files]


def everywhere(pages, selector):
    found = [element for page in pages for element in page.select(selector)]
    assert found, selector
    return found


def test_nothing_is_left_unset(text):
    assert re.findall(r".*(?:\?\?|IPython\.core|<div|data:image).*", text) == []
    log = (BUILD / "latex" / "book.log").read_text("utf-8", errors="replace")
    assert set(re.findall(r"Missing character.*|^! .*", log, re.MULTILINE)) == set()


def test_no_word_of_a_table_runs_under_the_next_column():
    log = (BUILD / "latex" / "book.log").read_text("utf-8", errors="replace")
    excess = re.findall(r"Overfull \\hbox \(([\d.]+)pt too wide\) in paragraph", log)
    between_columns = 12  # points
    assert [points for points in excess if float(points) > between_columns] == []


def test_every_picture_and_explorer_is_there(pages):
    listed = output_of("pdfimages", "-list", BUILD / "book.pdf").splitlines()[2:]
    assert len(listed) == len(everywhere(pages, ".plot, .explorer, .lab"))


def test_every_figure_has_the_sites_number_and_caption(pages, text):
    printed = letters(text)
    captions = [caption.text for caption in everywhere(pages, "figcaption")]
    assert [caption for caption in captions if letters(caption)[:50] not in printed] == []


def test_every_claim_is_in_its_line_and_in_both_tables(pages, text):
    printed = letters(text)
    claims = [letters(claim.text)[:25] for claim in everywhere(pages, ".claim span")]
    assert [claim for claim in claims if printed.count(claim) < 3] == []


def test_every_table_has_its_numbers(pages, text):
    cells = [cell.text for cell in everywhere(pages, ".numbers td")]
    assert [c for c in cells if re.fullmatch(r"[\d.%]+", c) and c not in text] == []


def test_every_solution_and_answer_is_there(pages, text):
    assert text.count("Solution to Exercise") == len(everywhere(pages, "div.solution"))
    assert text.count("Answer to Self-check") == len(everywhere(pages, ".self-check"))
    printed = letters(text)
    code = [
        pre.text.strip().splitlines()[0]
        for pre in everywhere(pages, ".tag_solution .cell_input pre")
    ]
    assert [line for line in code if letters(line) not in printed] == []


@pytest.fixture(scope="module")
def labels():
    """The number and the page that LaTeX gave each label."""
    listed = (BUILD / "latex" / "book.aux").read_text("utf-8")
    found = re.findall(r"\\newlabel\{(.*?)\}\{\{(.*?)\}\{(\d+)\}", listed)
    return {label: (number, int(page)) for label, number, page in found}


def test_every_equation_has_the_sites_number(pages, labels):
    shown = {
        f"equation:{name}:{number.parent['id'].removeprefix('equation-')}": number.text.strip("()#")
        for name, page in zip(NAMES, pages, strict=True)
        for number in page.select(".eqno")
    }
    assert len(shown) > 100
    assert {label: labels[label][0] for label in shown} == shown


def test_every_lesson_is_a_chapter_of_the_contents():
    contents = (BUILD / "latex" / "book.toc").read_text("utf-8")
    listed = re.findall(r"\\contentsline \{chapter\}\{\\numberline \{(\w+)\}", contents)
    lessons = [found[1] for name in NAMES if (found := re.match(r"book/0?(\d+[a-z]?)-", name))]
    assert "8c" in lessons
    assert listed[: len(lessons)] == lessons


def test_the_evidence_and_then_the_solutions_follow_the_worksheets(pages, labels):
    starts = {name: labels[f"{name}::doc"][1] for name in NAMES}
    evidence = [page for name, page in starts.items() if "/evidence/" in name]
    worksheets = [page for name, page in starts.items() if "/worksheets/" in name]
    answers = [page for label, (_, page) in labels.items() if label.startswith("answer:")]
    assert max(worksheets) < min(evidence) <= max(evidence) < min(answers)

    folds = [fold.text for fold in everywhere(pages, "details > summary > :first-child")]
    in_site = [title for title in folds if title in ("Answer", "A model answer", "Solution")]
    assert len(answers) == len(in_site) + len(everywhere(pages, "div.solution"))


def test_a_question_and_its_answer_give_each_others_page(labels, text):
    def pages_of(kind):
        return sorted(page for label, (_, page) in labels.items() if label.startswith(kind))

    forth = re.findall(r"^Solution on page (\d+)\.", text, re.MULTILINE)
    back = re.findall(r"\(page\s(\d+)\)$", text, re.MULTILINE)
    assert sorted(map(int, forth)) == pages_of("answer:")
    assert sorted(map(int, back)) == pages_of("question:")


def test_no_link_is_dead_or_ambiguous():
    log = (BUILD / "latex" / "book.log").read_text("utf-8", errors="replace").replace("\n", "")
    assert re.findall(r"(?:[Rr]eference|Label) `[^']*'[^.]*(?:undefined|multiply)", log) == []


def test_without_tex_make_says_what_to_install(tmp_path):
    for tool in ("make", "sh", "xargs", "echo", "find"):
        (tmp_path / tool).symlink_to(output_of("which", tool).strip())
    result = subprocess.run(
        [tmp_path / "make", "pdf"], cwd=ROOT, env={"PATH": tmp_path}, capture_output=True, text=True
    )
    assert result.returncode != 0
    assert "apt-get install --no-install-recommends texlive-xetex" in result.stdout
