"""The built site, as its tests read it and open it."""

import re
from functools import cache
from pathlib import Path

from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
NAMES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
PHONE = {"width": 390, "height": 740}


@cache
def article(name):
    """Return a page's own content, without its pictures' data. All tests share it."""
    text = (SITE / f"{name}.html").read_text("utf-8")
    text = text[text.index("<article") : text.rindex("</article>")]
    return BeautifulSoup(re.sub(r'data:image/[^"]*', "", text), "html.parser").article


@cache
def elements_by_id(name):
    return {element["id"]: element for element in article(name).find_all(id=True)}


def visit(page, name, suffix=""):
    """Open a page, wait for its formulas, and return the list that collects its faults."""
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(re.compile(r"^(?!file:|data:|blob:)"), refuse)
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    page.on("requestfailed", lambda request: faults.append(f"failed: {request.url[:200]}"))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.goto((SITE / f"{name}.html").as_uri() + suffix)
    wait_for_formulas(page)
    return faults


def wait_for_formulas(page):
    if page.locator("script[src*=mathjax]").count():
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise.then(() => true)")
