"""Drag on every lab of the built site, and print its frame rate, its work and its longest stall.

A stall is the time from one of the browser's frames to the next. The work for a frame is the CPU
time of the page's main thread, which other programs hardly change. Name some of the site's HTML
files as arguments to time only those.
"""

import shutil
import sys
import time
from math import cos, sin
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

SITE = Path(__file__).parents[2] / "_build" / "html" / "book"
SECONDS = 1.5
WATCH = """lab => {
  window.frames_drawn = 0;
  window.longest = 0;
  lab.addEventListener("drawn", () => window.frames_drawn++);
  let last = performance.now();
  const tick = () => {
    window.longest = Math.max(window.longest, performance.now() - last);
    last = performance.now();
    window.ticker = requestAnimationFrame(tick);
  };
  cancelAnimationFrame(window.ticker);
  tick();
}"""


def drag(page: Page, lab: Locator) -> tuple[float, float, float]:
    """Return a drag's frames a second and ms of work a frame, and its longest stall in ms."""
    canvas = lab.locator("canvas").first
    canvas.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    at_rest = lab.and_(page.locator("[aria-busy=false]"))
    at_rest.wait_for(timeout=120_000)
    box = canvas.bounding_box()
    assert box is not None
    lab.evaluate(WATCH)
    meter = page.context.new_cdp_session(page)
    meter.send("Performance.enable", {"timeDomain": "threadTicks"})
    start, turn = time.perf_counter(), 0.0
    while time.perf_counter() - start < SECONDS:
        across, down = 0.5 + 0.2 * cos(turn), 0.4 + 0.2 * sin(turn)
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
        if not turn:
            page.mouse.down()
        turn += 0.2
    frames, seconds = page.evaluate("frames_drawn"), time.perf_counter() - start
    metrics = {m["name"]: m["value"] for m in meter.send("Performance.getMetrics")["metrics"]}
    meter.detach()
    page.mouse.up()
    at_rest.wait_for(timeout=120_000)
    return frames / seconds, 1000 * metrics["TaskDuration"] / frames, page.evaluate("longest")


def main() -> None:
    print("| Page | Frames a second | Work a frame, ms | With the most views | Longest stall, ms |")
    print("|---|---|---|---|---|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for path in [Path(name).resolve() for name in sys.argv[1:]] or sorted(SITE.glob("*.html")):
            if '<div class="lab ' not in path.read_text("utf-8"):
                continue
            page = browser.new_page(viewport={"width": 1280, "height": 900})
            page.goto(path.as_uri())
            page.evaluate("window.MathJax?.startup?.promise?.then(() => true)")
            for lab in page.locator(".lab").all():
                usual, work, stall = drag(page, lab)
                for label, key in (("Views", "End"), ("Size n₀", "End"), ("Missing angle", "Home")):
                    for slider in lab.get_by_label(label, exact=True).all():
                        slider.press(key)
                most, _, worst = drag(page, lab)
                figures = (f"{figure:.0f}" for figure in (usual, work, most, max(stall, worst)))
                print(f"| {path.stem} | {' | '.join(figures)} |")
            page.close()


if __name__ == "__main__":
    main()
