// The direct sampling lab: inclusions in a background, by DSM and by FBP.

import { dsm, fbp } from "./engine/filters.js";
import { SIDE, centre, relativeError, valueAt } from "./engine/grid.js";
import { evenViews } from "./engine/views.js";
import { checkbox, slider } from "./ui/controls.js";
import { percent } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { BLUE, GREEN, ORANGE } from "./ui/panel.js";
/** @import {Draw, Lab} from "./ui/lab.js" */

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const editor = new Editor(lab);
  const panels = [lab.panel("Direct sampling"), lab.panel("FBP, Hamming window")];
  const chart = lab.panel("Along the green line", { axes: ["x", "density"], wide: true });
  chart.legend({ object: "#888", "direct sampling": BLUE, FBP: ORANGE });
  const views = lab.add(slider("Views", [2, 180, 1], 18));
  const noise = lab.add(slider("Noise", [0, 50, 0.1], 5, "%"));
  const gamma = lab.add(slider("γ", [0.05, 0.75, 0.01], 0.4));
  const divide = lab.add(checkbox("Divide by n(z)", true));
  const cutoff = lab.add(slider("FBP's cutoff", [0.05, 1, 0.01], 1));

  return () => {
    const scan = lab.scene.scan(evenViews(views.value), noise.value / 100);
    const images = [dsm(scan, gamma.value, divide.value), fbp(scan, "hamming", cutoff.value)];
    const [truth, y] = [lab.scene.image, lab.scene.selected?.y ?? 0];
    const [black, white] = editor.limits;
    editor.draw().line(
      [
        [-1, y],
        [1, y],
      ],
      GREEN,
      { width: 1 },
    );
    images.forEach((image, k) => panels[k].image(image, black, white));
    const profile = (/** @type {Float32Array} */ image) =>
      Array.from({ length: SIDE }, (_, k) => [centre(k), valueAt(image, centre(k), y)]);
    chart.y = [black - 0.2 * (white - black), white + 0.5 * (white - black)];
    chart
      .clear()
      .line(profile(images[1]), ORANGE, { width: 1 })
      .line(profile(truth), "#888")
      .line(profile(images[0]), BLUE);
    const [ours, rival] = images.map((image) => percent(relativeError(image, truth)));
    lab.readout.textContent =
      `The error is ${ours} for direct sampling, and ${rival} for FBP.` +
      (divide.value ? "" : " The index is scaled by one number, the value of n(z) in the middle.");
  };
}
