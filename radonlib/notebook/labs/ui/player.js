// Buttons that step a slider, or play it.

/** @import {Control} from "./controls.js" */
/** @import {Lab} from "./lab.js" */

/**
 * Returns the function to call once a value has been drawn, which moves on if the lab is playing.
 * @param {Lab} lab
 * @param {Control<number>} count
 * @param {string} label Of the button that adds one.
 * @param {number} last
 */
export function player(lab, count, label, last) {
  let [playing, due] = [false, 0];
  const play = (/** @type {boolean} */ on) => {
    playing = on;
    toggle.textContent = on ? "Pause" : "Play";
  };
  const advance = () => count.set(Math.min(count.value + 1, last));
  lab.button(label, () => {
    play(false);
    advance();
  });
  const toggle = lab.button("Play", () => {
    if (!playing && count.value === last) count.set(1);
    play(!playing);
  });
  lab.button("Back to 1", () => count.set(1));
  count.onInput(() => play(false));
  lab.memory.addEventListener("load", () => play(false));

  /** @returns {Generator<"next frame", void>} */
  return function* () {
    if (!playing) return;
    while (performance.now() < due) yield "next frame";
    // The first steps change the most, so they are shown the longest.
    due = performance.now() + 600 / (count.value + 1);
    advance();
    play(count.value < last);
    if (!playing) lab.memory.commit();
    lab.update();
  };
}
