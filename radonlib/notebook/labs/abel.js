// The Abel lab: a profile across an edge, under Abel means and under a sharp cutoff.

import { abelMeans, fbp } from "./engine/filters.js";
import { SPACING, clamp, linspace, valueAt } from "./engine/grid.js";
import { evenViews } from "./engine/views.js";
import { checkbox, slider } from "./ui/controls.js";
import { Editor } from "./ui/editor.js";
import { ensure } from "./ui/memory.js";
import { BLUE, GREEN, ORANGE } from "./ui/panel.js";
/** @import {Draw, Lab} from "./ui/lab.js" */

// Under a cutoff ω an edge climbs from 25% to 75% over 1.628 / ω, and under Abel means over 2α.
const MATCHED = 1.628 / (2 * Math.PI);

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const panels = [lab.panel("Abel means"), lab.panel("Sharp cutoff")];
  const editor = new Editor(lab);
  const chart = lab.panel("Along the line", {
    axes: ["distance from the large dot", "density"],
    wide: true,
  });
  chart.legend({ object: "#888", "Abel means": BLUE, "sharp cutoff": ORANGE });
  const alpha = lab.add(slider("α, in bins", [0.3, 8, "log"], 1.3));
  const matched = lab.add(checkbox("Match the edges", true));
  const matching = () => Number((MATCHED / alpha.value).toPrecision(3));
  const cutoff = lab.add(slider("Cutoff / Nyquist", [0.03, 1, "log"], matching()));
  cutoff.onInput(() => matched.set(false));
  for (const control of [alpha, matched])
    control.onInput(() => matched.value && cutoff.set(matching()));
  const views = lab.add(slider("Views", [4, 240, 1], 180));
  const noise = lab.add(slider("Noise", [0, 20, 0.1], 0, "%"));

  let ends = [
    [0.1, 0.1],
    [0.95, 0.1],
  ];
  lab.memory.keep({
    save: () => ends.flat(),
    load([x0, y0, x1, y1]) {
      ensure([x0, y0, x1, y1].every((value) => Number.isFinite(value) && Math.abs(value) < 2));
      ends = [
        [x0, y0],
        [x1, y1],
      ];
    },
  });
  let [held, last] = [
    [0, 1],
    [0, 0],
  ];
  /** @param {number[]} shift */
  function move(shift) {
    // The line keeps its shape when one end reaches the border.
    const allowed = shift.map((d, k) =>
      held.reduce((most, end) => clamp(most, -1 - ends[end][k], 1 - ends[end][k]), d),
    );
    for (const end of held) ends[end] = ends[end].map((value, k) => value + allowed[k]);
  }
  for (const panel of panels) {
    lab.listen(panel, {
      help: "Drag the line or one of its ends, or use the arrow keys. Enter chooses what they move.",
      grabs: (point) => panel.isNear(point, ends),
      drag(point, isFirst) {
        const near = ends.findIndex((end) => panel.isNear(point, [end]));
        if (isFirst) held = near < 0 ? [0, 1] : [near];
        else move([point[0] - last[0], point[1] - last[1]]);
        last = point;
      },
      nudge: (dx, dy) => move([2 * SPACING * dx, 2 * SPACING * dy]),
      keys: { Enter: () => (held = held.length === 2 ? [0] : held[0] ? [0, 1] : [1]) },
    });
  }
  /** @type {Float32Array[]} */
  let images = [];
  let setting = "";

  return () => {
    const wanted = `${[lab.scene.version, alpha.value, cutoff.value, views.value, noise.value]}`;
    if (wanted !== setting) {
      const scan = lab.scene.scan(evenViews(views.value), noise.value / 100);
      [images, setting] = [[abelMeans(scan, alpha.value), fbp(scan, "ramp", cutoff.value)], wanted];
    }
    const truth = lab.scene.image;
    const [low, high] = editor.limits;
    const limits = [low - 0.25 * (high - low), high + 0.25 * (high - low)];
    editor.draw().line(ends, GREEN, { width: 1, dash: [3, 3] });
    panels.forEach((panel, k) => {
      panel.image(images[k], ...limits).line(ends, GREEN);
      ends.forEach((end, j) => panel.dot(end, held.includes(j) ? GREEN : "#888", j ? 4 : 7));
    });

    const [[x0, y0], [x1, y1]] = ends;
    const length = Math.max(Math.hypot(x1 - x0, y1 - y0), SPACING);
    const [object, ...profiles] = [truth, ...images].map((image) =>
      linspace(0, 1, 240).map((t) => [
        t * length,
        valueAt(image, x0 + t * (x1 - x0), y0 + t * (y1 - y0)),
      ]),
    );
    [chart.x, chart.y] = [[0, length], limits];
    chart.clear().line(
      [
        [0, low],
        [length, low],
        [length, high],
        [0, high],
      ],
      "#8882",
      { fill: true },
    );
    chart.line(object, "#888", { width: 1 }).line(profiles[1], ORANGE).line(profiles[0], BLUE);
    const [smooth, sharp] = profiles.map((profile) =>
      Math.max(...profile.map(([, value]) => Math.max(value - high, low - value, 0))).toFixed(3),
    );
    lab.readout.textContent =
      `The shaded band is the object's range of values. Along the line, the Abel means leave it by ${smooth}, ` +
      `and the sharp cutoff by ${sharp}.`;
  };
}
