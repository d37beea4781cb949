"""The page of all claims and the package's reference, against what they describe."""

import inspect
import os
import pkgutil
import re
from collections import Counter

import pytest
from built import NAMES, article, elements_by_id

CLAIMS, API = "book/reference/claims", "book/reference/api"
LESSONS = [name for name in NAMES if re.match(r"book/\d", name)]
AGAINST_THE_PAPER = ("counterexample", "not reproduced", "holds with a correction", "misprint")


def followed(name, link):
    """Return the page to which a link leads, and the element there, if it names one."""
    file, _, anchor = link["href"].partition("#")
    target = os.path.normpath(f"{os.path.dirname(name)}/{file}").removesuffix(".html")
    return target, anchor and elements_by_id(target)[anchor]


def sections_of_claims():
    return [heading.parent for heading in article(CLAIMS).select("h2")]


def test_the_page_of_claims_holds_every_chapters_rows_and_links_to_their_verdicts():
    rows = article(CLAIMS).select("tr[data-verdict]")
    chapters = [article(name) for name in NAMES if "reference" not in name]
    own = [row for chapter in chapters for row in chapter.select("tr[data-verdict]")]
    assert len(own) > 100
    assert sorted(row.text for row in rows) == sorted(row.text for row in own)
    for row in rows:
        _, line = followed(CLAIMS, row.a)
        assert line.text.startswith(f"{row['data-verdict'].capitalize()}. {row.a.text}:")
        assert not line.find_parent("details"), row.a.text


def test_each_section_counts_its_own_verdicts():
    for section in sections_of_claims():
        tally = re.search(r"Checks by verdict: (.*?)\.", section.text)[1]
        counts = {verdict: int(n) for verdict, n in re.findall(r"(\w[\w ]*), (\d+)", tally)}
        assert counts == Counter(row["data-verdict"] for row in section.select("tbody tr"))


def test_each_paper_opens_with_its_citation_and_names_all_that_did_not_hold():
    cited = [p.text for p in article("book/reference/bibliography").select("h3 + p")]
    papers = [s for s in sections_of_claims() if s.select('[data-verdict="reproduced"]')]
    assert len(papers) >= 5
    for paper in papers:
        citation, summary = paper.select("p")[:2]
        assert citation.text in cited
        for row in paper.select("tbody tr"):
            place = row.select("td")[1].text.split(",")[0]
            assert row["data-verdict"] not in AGAINST_THE_PAPER or place in summary.text


def entries(kinds):
    """Return the description of each entry of some kinds, by its name."""
    found = article(API).select(f"dl.py:is({kinds}) > dt[id]")
    return {title["id"]: title.find_next_sibling("dd") for title in found}


def test_every_function_that_returns_something_says_what():
    functions = entries(".function, .method")
    assert "radonlib.tv" in functions
    silent = [
        name
        for name, entry in functions.items()
        if inspect.signature(pkgutil.resolve_name(name)).return_annotation not in (None, "None")
        and not any(field.text.startswith(("Returns", "Yields")) for field in entry.select("dt"))
    ]
    assert silent == []


def test_a_class_lists_what_it_inherits_from_the_library():
    inherited = {
        f"{name}.{member}"
        for name in entries(".class")
        for base in pkgutil.resolve_name(name).__mro__[1:]
        if base.__module__.startswith("radonlib")
        for member, value in vars(base).items()
        if not member.startswith("_") and hasattr(value, "__get__")
    }
    assert "radonlib.FanBeam.replace" in inherited
    assert inherited - entries(".method, .property, .attribute").keys() == set()


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_links_to_its_code_and_the_entry_links_back(lesson):
    links = article(lesson).select("h1 + .see-also a")
    assert links, "add the lesson to the table in book/_ext/implementations.py"
    for to_entry, to_source in zip(links[::2], links[1::2], strict=True):
        _, entry = followed(lesson, to_entry)
        _, source = followed(lesson, to_source)
        assert re.search(rf"(def|class) {entry['id'].rpartition('.')[2]}\b", source.text)
        back = entry.find_next_sibling("dd").select(".see-also a")
        assert lesson in [followed(API, link)[0] for link in back]


def test_every_method_and_its_tools_link_to_a_lesson():
    tools = entries(".function, .class")
    sections = ("methods", "tools-for-each-paper")
    taught = [name for name, entry in tools.items() if entry.find_parent(id=sections)]
    assert "radonlib.tv" in taught
    assert [name for name in taught if not tools[name].select(".see-also a")] == []
