// After a link is followed, nothing may cover its target or push it out of sight.
(function () {
  // On a narrow screen the theme shows each list of contents in a dialog, and leaves it open.
  for (const drawer of document.querySelectorAll("dialog")) {
    drawer.addEventListener("click", ({ target }) => {
      if (target instanceof Element && target.closest("a[href]")) drawer.close();
    });
  }

  // The formulas above a target change their height as they are set. A reader who has
  // moved by then, or has come back to the page, is left where they are.
  const [visit] = performance.getEntriesByType("navigation");
  let mayScroll = visit instanceof PerformanceNavigationTiming && visit.type === "navigate";
  for (const action of ["keydown", "pointerdown", "wheel"]) {
    addEventListener(action, () => (mayScroll = false), { once: true, passive: true });
  }
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    if (mayScroll) document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
  });
})();
