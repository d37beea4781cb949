// The optimal recovery lab: the reader draws a window, and the adversary replies.

import { windowed } from "./engine/filters.js";
import { SIDE, blank, centre, clamp, linspace, peak, relativeError } from "./engine/grid.js";
import { optimalWindow, worstCase } from "./engine/recovery.js";
import { evenViews } from "./engine/views.js";
import { slider } from "./ui/controls.js";
import { percent } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { ensure } from "./ui/memory.js";
import { BLUE, ORANGE } from "./ui/panel.js";
/** @import {Draw, Lab} from "./ui/lab.js" */

const [STEP, HIGHEST] = [0.025, 3];
// No hand can draw 1 − W as small as it must be near ω = 0, so the window is held at 1 up to here.
const HELD = 0.2;
const KNOTS = linspace(0, HIGHEST, HIGHEST / STEP + 1);
const [BOTTOM, TOP] = [-0.6, 1.3];
// The pen is a knot and a value.
const PEN_START = [Math.round(1 / STEP), 1];

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const chart = lab.panel("Draw a window", {
    x: [0, HIGHEST],
    y: [BOTTOM, TOP],
    axes: ["ω / ω*", "W"],
    wide: true,
  });
  chart.legend({
    "optimal band": `${BLUE}55`,
    "your window": BLUE,
    "your pen (Space lifts it)": "currentColor",
    "the adversary's ripples": ORANGE,
  });
  const worst = lab.panel("The worst error");
  const result = lab.panel("FBP with your window");
  const editor = new Editor(lab);
  const alpha = lab.add(slider("Smoothness α", [0.5, 4, 0.05], 1));
  const critical = lab.add(slider("ω* / Nyquist", [0.05, 1, "log"], 0.3));
  const noise = lab.add(slider("Noise", [0, 30, 0.1], 10, "%"));

  const values = KNOTS.map(() => 1);
  const isFree = (/** @type {number} */ k) => KNOTS[k] > HELD + 1e-9 && k < KNOTS.length - 1;
  const load = (/** @type {(nu: number) => number} */ shape) =>
    KNOTS.forEach((nu, k) => (values[k] = isFree(k) ? shape(nu) : +(nu < 1)));
  const sharp = () => load((nu) => +(nu <= 1));
  sharp();
  lab.memory.keep({
    save: () => [...values],
    load(/** @type {number[]} */ saved) {
      ensure(
        saved.length === values.length &&
          saved.every((value) => Number.isFinite(value) && Math.abs(value) <= TOP),
      );
      values.splice(0, values.length, ...saved);
    },
  });
  const curve = () => KNOTS.map((nu, k) => [nu, values[k]]);
  lab.button("Sharp cutoff", sharp);
  lab.button("Straight slope", () => load((nu) => clamp(1.6 - 0.8 * nu, 0, 1)));
  lab.button("An optimal window", () =>
    load((nu) => {
      const [low, middle, high] = [-0.9, 0, 0.9].map((epsilon) =>
        optimalWindow(nu, alpha.value, epsilon),
      );
      return high >= 1 && nu < 1 ? 1 : low <= 0 ? 0 : clamp(middle, low, high);
    }),
  );
  /** @param {number} nu */
  function window(nu) {
    const k = Math.floor(nu / STEP);
    return k >= KNOTS.length - 1 ? 0 : values[k] + (nu / STEP - k) * (values[k + 1] - values[k]);
  }

  let [pen, penIsUp] = [PEN_START, false];
  lab.memory.addEventListener("reset", () => ([pen, penIsUp] = [PEN_START, false]));
  /** Draw a straight piece from the pen's last place. @param {number} knot @param {number} value */
  function drawTo(knot, value) {
    const [from, level] = pen;
    pen = [clamp(knot, 0, KNOTS.length - 1), clamp(value, BOTTOM, TOP)];
    if (penIsUp) return;
    for (let k = Math.min(from, pen[0]); k <= Math.max(from, pen[0]); k++) {
      if (isFree(k))
        values[k] =
          k === pen[0] ? pen[1] : level + ((pen[1] - level) * (k - from)) / (pen[0] - from);
    }
  }
  lab.listen(chart, {
    help: "Drag to draw the window, or draw with the arrow keys. Space lifts or lowers the pen.",
    grabs: (point) => chart.isNear(point, curve()),
    drag([nu, value], isFirst) {
      if (isFirst) [pen, penIsUp] = [[Math.round(nu / STEP), value], false];
      drawTo(
        Math.round(nu / STEP),
        [0, 1].find((level) => Math.abs(value - level) < 0.025) ?? value,
      );
    },
    nudge: (dx, dy) => drawTo(pen[0] + dx, pen[1] + 0.02 * dy),
    keys: { " ": () => (penIsUp = !penIsUp) },
  });
  const beam = evenViews(180);
  let [scan, setting] = [lab.scene.scan(beam), ""];

  return () => {
    const { error, ripples } = worstCase(window, alpha.value, HELD, HIGHEST);
    const rim = (/** @type {number} */ side) =>
      linspace(0, HIGHEST, 241).map((nu) => [nu, optimalWindow(nu, alpha.value, side)]);
    chart.clear().line([...rim(1), ...rim(-1).reverse()], `${BLUE}55`, { fill: true });
    for (const level of [0, 1])
      chart.line(
        [
          [0, level],
          [HIGHEST, level],
        ],
        "#888",
        { width: 0.5 },
      );
    for (const { nu, error: part } of ripples) {
      chart.line(
        [
          [nu, BOTTOM],
          [nu, TOP],
        ],
        ORANGE,
        { width: 0.5 + 3 * (part / error) ** 2, dash: [6, 4] },
      );
    }
    chart.line(curve(), BLUE, { width: 2.5 }).pen([KNOTS[pen[0]], pen[1]], chart.ink, penIsUp);

    // Only the size of a ripple's frequency matters, so each gets a direction of its own.
    const scale = critical.value * Math.PI * (SIDE / 2);
    const fade = Float32Array.from({ length: SIDE }, (_, k) => Math.exp(-3 * centre(k) ** 2));
    const [across, down = fade.map(() => 0)] = ripples.map(({ nu, error: size }) =>
      fade.map((_, k) => size * Math.cos(scale * nu * centre(k))),
    );
    const waves = blank().map((_, k) => {
      const row = Math.floor(k / SIDE);
      return (across[k % SIDE] + down[row]) * fade[k % SIDE] * fade[row];
    });
    const limit = Math.max(peak(waves), 2.5);
    worst.image(waves, -limit, limit);
    const wanted = `${[lab.scene.version, noise.value]}`;
    if (wanted !== setting) [scan, setting] = [lab.scene.scan(beam, noise.value / 100), wanted];
    const image = windowed(scan, (nu) => window(nu / critical.value));
    result.image(image, ...editor.limits);
    editor.draw();
    const [object, hidden] = /** @type {const} */ (["object", "noise"]).map((part) =>
      ripples.reduce((most, next) => (next[part] > most[part] ? next : most)).nu.toFixed(2),
    );
    lab.readout.textContent =
      `Your worst case is ${error.toFixed(3)} E. The adversary puts most of the object at ${object} ω*, and most of ` +
      `the noise at ${hidden} ω*. On our object, with white noise, the error is ` +
      `${percent(relativeError(image, lab.scene.image))}.`;
  };
}
