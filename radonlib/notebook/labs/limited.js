// The limited-angle lab: a missing wedge, the edges that it hides, and what brings them back.

import { edgesOf } from "./engine/edges.js";
import { spectrum } from "./engine/fft.js";
import { fbp } from "./engine/filters.js";
import { blank, clamp, peak, radians, relativeError } from "./engine/grid.js";
import { tv } from "./engine/iterative.js";
import { Subspace } from "./engine/krylov.js";
import { evenViews } from "./engine/views.js";
import { menu, slider } from "./ui/controls.js";
import { percent } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { ORANGE } from "./ui/panel.js";
/** @import {Scan, Values} from "./engine/grid.js" */
/** @import {Draw, Lab} from "./ui/lab.js" */

const STEPS = 300;
const [NARROWEST, WIDEST] = [0, 150];
const TITLES = { FBP: "FBP", Tikhonov: "Tikhonov", TV: "TV, with f ≥ 0", LARK: "LARK" };

/** An angle in degrees, brought into [−90, 90). @param {number} degrees */
const folded = (degrees) => ((((degrees + 90) % 180) + 180) % 180) - 90;
/** @param {number} x @param {number} y */
const direction = (x, y) => (Math.atan2(y, x) * 180) / Math.PI;
/** @param {Values} image */
const logSpectrum = (image) => spectrum(image).map((size) => Math.log10(size + 1e-12));

/** The four methods on one scan. Tikhonov's and LARK share their steps, and stop when both have settled. */
class Run {
  steps = 0;
  settled = false;
  #flat = blank();

  /** @param {Scan} scan @param {{damping: number, weight: number, tau: number}} parameters */
  constructor(scan, parameters) {
    this.parameters = parameters;
    this.plain = fbp(scan, "hann");
    this.space = new Subspace(scan);
    this.tv = tv(scan, parameters.weight);
  }

  /** @returns {Generator<"midway", void>} */
  *step() {
    const { damping, tau } = this.parameters;
    yield "midway";
    if (!this.settled) this.space.step();
    this.settled ||= this.space.hasSettled(damping, tau);
    yield "midway";
    this.#flat = this.tv.next().value ?? this.#flat;
    this.steps++;
  }

  /** @returns {Record<string, Values>} */
  images() {
    const { damping, tau } = this.parameters;
    const { plain, space } = this;
    return { FBP: plain, Tikhonov: space.tikhonov(damping), TV: this.#flat, LARK: space.lark(tau) };
  }
}

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const wedge = lab.panel("Spectrum and wedge");
  const editor = new Editor(lab);
  const panels = Object.entries(TITLES).map(([name, title]) => ({ name, panel: lab.panel(title) }));
  const middle = lab.add(slider("Wedge's middle", [0, 180, 1], 90, "°"));
  const missing = lab.add(slider("Missing angle", [NARROWEST, WIDEST, 1], 50, "°"));
  const source = lab.add(menu("Spectrum of", ["the object", ...Object.keys(TITLES)]));
  const noise = lab.add(slider("Noise", [0, 10, 0.1], 0.5, "%"));
  const damping = lab.add(slider("Tikhonov's λ", [0.0001, 1, "log"], 0.003));
  const weight = lab.add(slider("TV's weight λ", [0.001, 1, "log"], 0.02));
  const tau = lab.add(slider("LARK's τ", [0.003, 1, "log"], 0.05));

  let [widening, grip] = [false, 0];
  const turnTo = (/** @type {number} */ degrees) =>
    middle.set(Math.round(folded(degrees - 90) + 90));
  const widenTo = (/** @type {number} */ degrees) =>
    missing.set(clamp(Math.round(degrees), NARROWEST, WIDEST));
  const ray = (/** @type {number} */ degrees, length = 3) =>
    [Math.cos(radians(degrees)), Math.sin(radians(degrees))].map((v) => v * length);
  const handles = () =>
    [-1, 1].flatMap((side) =>
      [-0.8, 0.8].map((r) => ray(middle.value + (side * missing.value) / 2, r)),
    );
  const isOnHandle = (/** @type {number[]} */ point) =>
    handles().some((handle) => wedge.isNear(point, [handle]));
  const isInWedge = (/** @type {number[]} */ [x, y]) =>
    Math.abs(folded(direction(x, y) - middle.value)) < missing.value / 2;
  lab.listen(wedge, {
    help: "Drag to turn the wedge, and drag a dot to widen it. Left and right turn it; up and down widen it.",
    grabs: (point) => isInWedge(point) || isOnHandle(point),
    drag([x, y], isFirst) {
      const offset = folded(direction(x, y) - middle.value);
      if (isFirst) [widening, grip] = [isOnHandle([x, y]), offset];
      else if (widening) widenTo(2 * Math.abs(offset));
      else turnTo(direction(x, y) - grip);
    },
    nudge(dx, dy) {
      turnTo(middle.value - dx);
      widenTo(missing.value + dy);
    },
  });

  /** @param {Values} sizes @param {number} top The size that is white. */
  function drawWedge(sizes, top) {
    wedge.image(sizes, top - 3.5, top);
    const sides = [-1, 0, 1].map((side) => middle.value + (side * missing.value) / 2);
    for (const length of [-9, 9]) {
      const corners = [[0, 0], ...sides.map((side) => ray(side, length))];
      wedge.line(corners, `${ORANGE}44`, { fill: true });
    }
    for (const handle of handles()) wedge.dot(handle, ORANGE, 6);
  }

  /** @type {Run | undefined} */
  let kept;
  let setting = "";

  return function* () {
    const { scene } = lab;
    const [truth, limits, sizes] = [scene.image, editor.limits, logSpectrum(scene.image)];
    const hidden = edgesOf(scene).filter(([[x0, y0], [x1, y1]]) => isInWedge([y1 - y0, x0 - x1]));
    editor.draw().lines(hidden, ORANGE, { width: 3 });

    const span = 180 - missing.value;
    const count = Math.round(span / 2);
    const start = middle.value + missing.value / 2 + span / count / 2;
    const parameters = { damping: damping.value, weight: weight.value, tau: tau.value };
    const wanted = JSON.stringify([scene.version, span, start, noise.value, parameters]);
    if (!kept || wanted !== setting) {
      const scan = scene.scan(evenViews(count, radians(span), radians(start)), noise.value / 100);
      [kept, setting] = [new Run(scan, parameters), wanted];
    }
    const run = kept;

    function show() {
      const images = run.images();
      for (const { name, panel } of panels) panel.image(images[name], ...limits);
      drawWedge(source.value in images ? logSpectrum(images[source.value]) : sizes, peak(sizes));
      const errors = panels.map(
        ({ name }) => `${name} ${percent(relativeError(images[name], truth))}`,
      );
      lab.readout.textContent =
        (hidden.length ? "No ray is tangent to the orange edges. " : "The wedge hides no edge. ") +
        `From ${count} views the errors are: ${errors.join(", ")}. ` +
        `Step ${run.steps} of ${STEPS}: LARK ` +
        (run.settled ? `settled at step ${run.space.steps}.` : "has not settled.");
    }
    if (run.steps) yield show;
    while (run.steps < STEPS) {
      yield* run.step();
      yield run.steps < 10 || run.steps % 5 === 0 ? show : undefined;
    }
  };
}
