// The sinogram lab: a point's curve in the sinogram, and a sample's ray in the object.

import { BINS, SPACING, clamp, greyScale, linspace, radians } from "./engine/grid.js";
import { evenViews } from "./engine/views.js";
import { short } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { GREEN, ORANGE } from "./ui/panel.js";
/** @import {Draw, Lab} from "./ui/lab.js" */

const REACH = (BINS / 2) * SPACING;
/** @type {[number[], number, number]} The green point, and the orange ray's s and θ */
const START = [[0.35, 0.35], -0.35, 90];

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  let [point, s, degrees] = START;
  lab.memory.addEventListener("reset", () => ([point, s, degrees] = START));
  const editor = new Editor(lab, (to) => (point = to));
  const sinogram = lab.panel("Sinogram", {
    x: [-REACH, REACH],
    y: [-0.5, 179.5],
    axes: ["s", "θ (degrees)"],
  });
  const view = lab.panel("The view at θ", {
    x: [-REACH, REACH],
    axes: ["s", "line integral"],
    wide: true,
  });
  const aim = (/** @type {number[]} */ [across, up]) => {
    [s, degrees] = [clamp(across, SPACING - REACH, REACH - SPACING), clamp(Math.round(up), 0, 179)];
  };
  lab.listen(sinogram, {
    help: "Point, or use the arrow keys, to choose a ray.",
    grabs: (at) => sinogram.isNear(at, [[s, degrees]]),
    drag: aim,
    hover: aim,
    nudge: (dx, dy) => aim([s + dx * SPACING, degrees + dy]),
  });
  const beam = evenViews(180);

  return () => {
    const { data } = lab.scene.scan(beam);
    const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
    const ray = [-2, 2].map((t) => [s * cos - t * sin, s * sin + t * cos]);
    editor.draw().line(ray, ORANGE).dot(point, GREEN);

    const [x, y] = point;
    const curve = linspace(0, 180, 91).map((d) => [
      x * Math.cos(radians(d)) + y * Math.sin(radians(d)),
      d,
    ]);
    const upwards = new Float32Array(data.length);
    for (let k = 0; k < 180; k++)
      upwards.set(data.subarray(k * BINS, (k + 1) * BINS), (179 - k) * BINS);
    const [bottom, top] = greyScale(data);
    sinogram
      .image(upwards, bottom, top, BINS)
      .line(curve, GREEN, { dash: [5, 4] })
      .dot([s, degrees], ORANGE);

    const row = data.subarray(degrees * BINS, (degrees + 1) * BINS);
    const value = row[Math.floor(s / SPACING + BINS / 2)];
    view.y = [1.05 * bottom, 1.05 * top];
    const samples = Array.from(row, (sample, k) => [(k + 0.5) * SPACING - REACH, sample]);
    view.clear().line(samples, view.ink, { width: 1.5 }).dot([s, value], ORANGE);
    const mass = row.reduce((sum, sample) => sum + sample) * SPACING;
    lab.readout.textContent =
      `A spot at the green point (${short(x)}, ${short(y)}) would draw the green curve. ` +
      `The orange ray, ` +
      `at θ = ${degrees}° and s = ${short(s)}, measures ${value.toFixed(3)}. ` +
      `The area under this view is ${mass.toFixed(3)}.`;
  };
}
