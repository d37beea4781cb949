// Dragging on a panel, by mouse, touch or keyboard.

/** @import {Panel} from "./panel.js" */

/**
 * @typedef {object} Handlers
 * @property {string} help How to use the panel, for a screen reader.
 * @property {(point: number[]) => boolean} grabs Whether a finger here is on something to drag.
 *   Anywhere else it scrolls the page, and only a tap counts.
 * @property {(point: number[], isFirst: boolean) => void} drag
 * @property {(dx: number, dy: number) => void} nudge An arrow key: ±1, or ±5 with Shift.
 * @property {(point: number[]) => void} [click] The end of a drag that went nowhere.
 * @property {(point: number[]) => void} [hover]
 * @property {Record<string, (() => void) | undefined>} [keys] By the name of the key.
 */

/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
// How far a hand may stray during a click, in CSS pixels. Chosen by hand.
const TREMOR = 4;

/** @type {(panel: Panel, handlers: Handlers, changed: () => void) => void} */
function listenToPointer(panel, { grabs, drag, click, hover }, changed) {
  const { canvas } = panel;
  /** @type {{down: PointerEvent, holds: boolean, moved: boolean} | undefined} */
  let press;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    const point = panel.pointed(event);
    press = { down: event, holds: event.pointerType === "mouse" || grabs(point), moved: false };
    if (!press.holds) return;
    canvas.setPointerCapture(event.pointerId);
    canvas.focus({ preventScroll: true });
    drag(point, true);
    changed();
  });
  // This comes just after "pointerdown", and is the only event that can forbid one swipe to scroll.
  canvas.addEventListener("touchstart", (event) => press?.holds && event.preventDefault(), {
    passive: false,
  });
  canvas.addEventListener("pointermove", (event) => {
    if (press?.down.pointerId === event.pointerId) {
      press.moved ||= Math.hypot(event.x - press.down.x, event.y - press.down.y) > TREMOR;
      if (!press.holds) return;
      drag(panel.pointed(event), false);
    } else if (hover && event.pointerType !== "touch") hover(panel.pointed(event));
    else return;
    changed();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press?.down.pointerId !== event.pointerId) return;
    const { holds, moved } = press;
    press = undefined;
    if (moved) return;
    if (!holds) drag(panel.pointed(event), true);
    click?.(panel.pointed(event));
    changed();
  });
  canvas.addEventListener("pointercancel", () => (press = undefined));
}

/** @type {(panel: Panel, handlers: Handlers, changed: () => void) => void} */
export function listen(panel, handlers, changed) {
  const { canvas } = panel;
  canvas.tabIndex = 0;
  canvas.role = "application";
  canvas.ariaLabel += `. ${handlers.help}`;
  listenToPointer(panel, handlers, changed);
  canvas.addEventListener("keydown", (event) => {
    const [arrow, size] = [ARROWS[event.key], event.shiftKey ? 5 : 1];
    const action = handlers.keys?.[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (arrow) handlers.nudge(size * arrow[0], size * arrow[1]);
    else if (action && !event.shiftKey) action();
    else return;
    event.preventDefault();
    changed();
  });
}
