// The button with which a lab or an explorer fills the screen. It imports nothing, so that an
// explorer can load it alone.

/**
 * Return a button that gives `root` the class "full-screen", and the screen. Where the browser
 * does not allow that, as on an iPhone, `root` covers the window instead.
 * @param {HTMLElement} root
 */
export function fullScreenButton(root) {
  const button = document.createElement("button");
  Object.assign(button, { type: "button", className: "full-screen-button" });
  const isFull = () => root.classList.contains("full-screen");

  /** @param {boolean} full */
  function mark(full) {
    // The gap is held open, so that the reader comes back to the same place in the page.
    root.parentElement?.style.setProperty("min-height", full ? `${root.offsetHeight}px` : null);
    root.classList.toggle("full-screen", full);
    button.textContent = full ? "Leave full screen" : "Full screen";
  }

  async function enter() {
    mark(true);
    try {
      await root.requestFullscreen();
    } catch {
      // A popover lies above the page's own bars, whatever their z-index.
      root.popover = "manual";
      root.showPopover?.();
    }
  }

  function leave() {
    if (document.fullscreenElement === root) document.exitFullscreen();
    root.popover = null;
    mark(false);
  }

  button.addEventListener("click", () => (isFull() ? leave() : enter()));
  root.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  // A click anywhere inside then brings the keys here.
  root.tabIndex = -1;
  root.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && isFull()) leave();
    // The site turns the page on an arrow key.
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  // Tab must not lead into a page that cannot be seen. A dialog opens on top, and can be.
  root.addEventListener("focusout", ({ relatedTarget: next }) => {
    if (isFull() && next instanceof Element && !next.closest(".full-screen, dialog")) leave();
  });
  mark(false);
  return button;
}

export default {
  /** Put the button into `el`, for the explorer that holds it. @param {{el: HTMLElement}} view */
  render({ el }) {
    // JupyterLab may render a widget before it has given it a place.
    const placed = new ResizeObserver(() => {
      const explorer = el.closest(".explorer");
      if (!(explorer instanceof HTMLElement)) return;
      placed.disconnect();
      el.append(fullScreenButton(explorer));
    });
    el.classList.add("explorer-bar");
    placed.observe(el);
  },
};
