// The iterations lab: SIRT and TV step by step, with their errors.

import { clamp, relativeError } from "./engine/grid.js";
import { sirt, tv } from "./engine/iterative.js";
import { evenViews } from "./engine/views.js";
import { checkbox, slider } from "./ui/controls.js";
import { percent } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { BLUE, ORANGE } from "./ui/panel.js";
import { player } from "./ui/player.js";
/** @import {Draw, Lab} from "./ui/lab.js" */
/** @import {Iterates} from "./engine/iterative.js" */

const LAST = 300;

/** The steps of one method so far, which are kept so that the reader can go back. */
class Run {
  /** @type {{grey: Uint8ClampedArray, error: number}[]} */
  steps = [];

  /** @param {Iterates} iterates @param {Float32Array} truth @param {number[]} limits */
  constructor(iterates, truth, [black, white]) {
    this.advance = () => {
      const image = iterates.next().value ?? truth;
      const grey = new Uint8ClampedArray(image.length);
      for (let k = 0; k < grey.length; k++) grey[k] = (255 * (image[k] - black)) / (white - black);
      this.steps.push({ grey, error: relativeError(image, truth) });
    };
  }
}

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const editor = new Editor(lab);
  const methods = Object.entries({ SIRT: ORANGE, TV: BLUE }).map(([name, colour]) => {
    return { name, colour, panel: lab.panel(name) };
  });
  const chart = lab.panel("Error", {
    x: [0, LAST],
    y: [0, 100],
    axes: ["step", "error (%)"],
    wide: true,
  });
  chart.legend({ SIRT: ORANGE, TV: BLUE });
  const step = lab.add(slider("Step", [1, LAST, 1], 100));
  const views = lab.add(slider("Views", [4, 90, 1], 40));
  const noise = lab.add(slider("Noise", [0, 30, 0.1], 10, "%"));
  const weight = lab.add(slider("TV's weight λ", [0.003, 10, "log"], 0.5));
  const bounded = lab.add(checkbox("SIRT with f ≥ 0", false));
  const playOn = player(lab, step, "Take a step", LAST);
  const goTo = (/** @type {number} */ k) => step.set(clamp(Math.round(k), 1, LAST));
  lab.listen(chart, {
    help: "Drag, or use the arrow keys, to choose the step.",
    grabs: ([x, y]) => chart.isNear([x, y], [[step.value, y]]),
    drag: ([x]) => goTo(x),
    nudge: (dx, dy) => goTo(step.value + dx + dy),
  });
  /** @type {Run[]} */
  let runs = [];
  let setting = "";

  function show() {
    const k = Math.min(step.value, runs[1].steps.length);
    chart.clear().line(
      [
        [k, 0],
        [k, 100],
      ],
      "#888",
      { width: 1 },
    );
    const sentences = methods.map(({ name, colour, panel }, index) => {
      const { steps } = runs[index];
      panel.image(steps[k - 1].grey, 0, 255);
      const errors = steps.map(({ error }) => error);
      const best = Math.max(errors.indexOf(Math.min(...errors.slice(0, k))), 0);
      chart
        .line(
          errors.map((error, j) => [j + 1, 100 * error]),
          colour,
        )
        .dot([best + 1, 100 * errors[best]], colour, 4);
      return `${name}: ${percent(errors[k - 1])} (least so far ${percent(errors[best])}, at step ${best + 1}).`;
    });
    lab.readout.textContent = `Errors at step ${k}. ${sentences.join(" ")}`;
  }

  return function* () {
    const { scene } = lab;
    const wanted = `${[scene.version, views.value, noise.value, weight.value, bounded.value]}`;
    if (wanted !== setting) {
      const scan = scene.scan(evenViews(views.value), noise.value / 100);
      const both = [sirt(scan, bounded.value ? 0 : -Infinity), tv(scan, weight.value)];
      [runs, setting] = [
        both.map((iterates) => new Run(iterates, scene.image, editor.limits)),
        wanted,
      ];
    }
    editor.draw();
    do {
      for (const run of runs[0].steps.length < step.value ? runs : []) {
        yield "midway";
        run.advance();
      }
      yield show;
    } while (runs[0].steps.length < step.value);
    yield* playOn();
  };
}
