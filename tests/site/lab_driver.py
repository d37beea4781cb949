"""Driving a lab as a reader drives it."""

import base64
import io
import re
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect

SITE = Path(__file__).parents[2] / "_build" / "html" / "book"
PAGES = {
    "sinogram": ("01-radon-transform", 0),
    "backprojection": ("01-radon-transform", 1),
    "filter": ("02-filtered-backprojection", 0),
    "iterations": ("04b-priors", 0),
    "abel": ("05-abel-means", 0),
    "recovery": ("06-optimal-recovery", 0),
    "sampling": ("07b-direct-sampling-experiments", 0),
    "limited": ("08-limited-angles", 0),
    "resolution": ("09-lambda-tomography", 0),
    "playground": ("playground", 0),
}
# The iterative labs are given less to do wherever their result is not the point.
QUICK = {
    "iterations": {"Step": 3},
    "limited": {"Missing angle": 120},
    "playground": {"Second method": "Abel means"},
}
# The first frame may only finish an older setting's step.
DRAWN = """async lab => {
  for (let k = 0; k < 2 && lab.ariaBusy !== "false"; k++)
    await new Promise(done => lab.addEventListener("drawn", done, {once: true}));
}"""
# The parts of a lab or an explorer that are off the screen, or must be scrolled.
OVERFLOW = """root => [root, ...root.querySelectorAll("*")].filter(e => {
  const box = e.getBoundingClientRect();
  const isOff = box.x < 0 || box.y < 0 || box.right > innerWidth || box.bottom > innerHeight;
  const scrolls = getComputedStyle(e).overflowY === "auto" && e.scrollHeight > e.clientHeight;
  return e.checkVisibility() && (isOff || scrolls);
}).map(e => e.className || e.tagName)"""


class Lab:
    def __init__(self, page, name, address=None):
        """Open a lab, by default in the built site."""
        file, index = (None, 0) if address else PAGES[name]
        self.page, self.name, self.faults = page, name, []
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", lambda r: r.url.startswith("http") and self.faults.append(r.url))
        page.goto(address or (SITE / f"{file}.html").as_uri())
        self.root = page.locator(".lab").nth(index)
        self.canvas = self.root.locator("canvas").first
        self.message = self.root.get_by_role("alert")
        self.readout = self.root.locator(".lab-readout")

    def control(self, label):
        return self.root.get_by_label(label, exact=True).locator("visible=true").last

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def look(self):
        self.canvas.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")

    def settle(self):
        self.look()
        expect(self.root).to_have_attribute("aria-busy", "false")
        assert self.faults == []

    def set(self, settings):
        """Move controls, or press a button for None."""
        for label, value in settings.items():
            if value is None:
                self.button(label).click()
            elif isinstance(value, bool):
                self.control(label).set_checked(value)
            elif isinstance(value, str):
                self.control(label).select_option(value)
            else:
                self.control(label).fill(str(value))
        return self

    def quick(self):
        return self.set(QUICK.get(self.name, {}))

    def read(self, settings=None):
        """Return the numbers in the readout, with these settings."""
        self.set(settings or {}).settle()
        return [float(number) for number in re.findall(r"-?\d+\.?\d*", self.readout.inner_text())]

    def pictures(self):
        """Return the pictures as RGBA arrays, without the limited-angle lab's slow ones."""
        if self.name == "limited":
            self.look()
            self.root.evaluate(DRAWN)
        else:
            self.settle()
        urls = self.root.locator("canvas").evaluate_all("all => all.map(c => c.toDataURL())")
        files = (io.BytesIO(base64.b64decode(url.partition(",")[2])) for url in urls)
        pictures = [np.array(Image.open(file), np.int16) for file in files]
        return pictures[: 3 if self.name == "limited" else None]

    def place(self, across, down, index=0):
        box = self.root.locator("canvas").nth(index).bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, start=(0.4, 0.3), end=(0.6, 0.45), index=0):
        self.look()
        self.root.evaluate(DRAWN)
        self.page.mouse.move(*self.place(*start, index))
        self.page.mouse.down()
        self.page.mouse.move(*self.place(*end, index), steps=3)
        self.page.mouse.up()

    def upload(self, name, content, kind="image/png"):
        file = {"name": name, "mimeType": kind, "buffer": content}
        self.root.locator("input[type=file]").set_input_files(file)


def in_site(page, name):
    """Open a lab in its lesson, without the formulas, which are slow and move it down the page."""
    page.route(re.compile("mathjax", re.IGNORECASE), lambda route: route.fulfill(body=""))
    return Lab(page, name)


def changed(before, after):
    """Count the pictures that differ by more than a line's smoothing does from draw to draw."""
    return sum(np.abs(old - new).max() > 4 for old, new in zip(before, after, strict=True))


def png(pixels):
    file = io.BytesIO()
    pixels.save(file, "PNG")
    return file.getvalue()
