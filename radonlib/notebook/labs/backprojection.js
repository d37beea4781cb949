// The backprojection lab: views are added one at a time, and the spectrum fills in.

import { spectrum } from "./engine/fft.js";
import { fbp } from "./engine/filters.js";
import { greyScale, peak, radians, relativeError } from "./engine/grid.js";
import { backproject } from "./engine/projector.js";
import { viewsAt } from "./engine/views.js";
import { checkbox, menu, slider } from "./ui/controls.js";
import { percent, short } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { ORANGE } from "./ui/panel.js";
import { player } from "./ui/player.js";
/** @import {Draw, Lab} from "./ui/lab.js" */

// With this step in degrees, each view falls into one of the widest gaps that are left.
const GOLDEN = 90 * (Math.sqrt(5) - 1);

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const editor = new Editor(lab);
  const [sum, frequencies] = [lab.panel("Sum of the views"), lab.panel("Its spectrum (log scale)")];
  lab.body.classList.add("lab-one-row");
  const views = lab.add(slider("Views", [1, 180, 1], 4));
  const order = lab.add(menu("Order", ["scattered", "one degree apart"]));
  const filter = lab.add(checkbox("Ramp filter", false));
  const noise = lab.add(slider("Noise", [0, 30, 0.1], 0, "%"));
  const playOn = player(lab, views, "Add a view", 180);

  return function* () {
    const step = order.value === "scattered" ? GOLDEN : 1;
    const angles = Array.from({ length: views.value }, (_, k) => radians((k * step) % 180));
    const scan = lab.scene.scan(viewsAt(angles), noise.value / 100);
    const image = filter.value ? fbp(scan) : backproject(scan);
    const [black, white] = filter.value ? editor.limits : greyScale(image, 1e-6);
    sum.image(image, black, white);
    const sizes = spectrum(image).map((size) => Math.log10(size + 1e-12));
    const top = Math.max(peak(sizes), 0);
    frequencies.image(sizes, top - (filter.value ? 3 : 4.5), top);

    const last = angles[angles.length - 1];
    const [cos, sin] = [Math.cos(last), Math.sin(last)];
    editor.draw().line(
      [
        [2 * sin, -2 * cos],
        [-2 * sin, 2 * cos],
      ],
      ORANGE,
      { width: 1 },
    );
    for (const side of [-1, 1]) frequencies.dot([0.95 * side * cos, 0.95 * side * sin], ORANGE, 4);
    lab.readout.textContent =
      `The last view is at ${((last * 180) / Math.PI).toFixed(0)}°. Its rays run along the orange line, and ` +
      "its slice joins the orange dots. " +
      (filter.value
        ? `The error is ${percent(relativeError(image, lab.scene.image))}.`
        : `The grey scale runs from ${short(black)} to ${short(white)}.`);
    yield* playOn();
  };
}
