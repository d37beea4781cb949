// Mark each formula, table and block of code with the sides on which it is cut off.
(function () {
  const boxes = document.querySelectorAll(
    "article :is(.math, .claims, .numbers, .pst-scrollable-table-container, pre)",
  );
  // In pixels. Widths are rounded.
  const SLACK = 2;

  /** @param {Element} box */
  function cutSides(box) {
    // An accent's own box sticks out of its formula, and scrollWidth would count it.
    const formula = box.matches(".math") ? box.querySelector("mjx-math") : null;
    const width = formula?.getBoundingClientRect().width ?? box.scrollWidth;
    const beyond = width - box.clientWidth - box.scrollLeft;
    return [box.scrollLeft > SLACK && "left", beyond > SLACK && "right"].filter(Boolean).join(" ");
  }

  /** @param {Element[]} changed */
  function mark(changed) {
    // To measure all before marking any saves a layout for each.
    const sides = changed.map(cutSides);
    changed.forEach((box, k) => {
      if (sides[k]) box.setAttribute("data-cut", sides[k]);
      else box.removeAttribute("data-cut");
    });
  }

  // A mark changes the box's size, which an observer may not do in its own turn.
  const observer = new ResizeObserver((entries) =>
    requestAnimationFrame(() => mark(entries.map((entry) => entry.target))),
  );
  for (const box of boxes) {
    observer.observe(box);
    box.addEventListener("scroll", () => mark([box]));
  }
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    mark([...boxes]);
  });
})();
