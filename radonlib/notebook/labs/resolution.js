// The resolution lab: the edge response at any point of a disc's rim, and the ripples beyond it.

import { SIDE, blank, centre, linspace, radians } from "./engine/grid.js";
import { DISC, binWidth, edgeResponse, genericity, lambdaImage } from "./engine/lambda.js";
import { outline } from "./engine/shapes.js";
import { checkbox, slider } from "./ui/controls.js";
import { percent } from "./ui/dom.js";
import { BLUE, GREEN, ORANGE } from "./ui/panel.js";
/** @import {Draw, Lab} from "./ui/lab.js" */

const HALF = 2.5;
const DEPTHS = linspace(-6, 6, 121);
const RIM = outline({ ...DISC, box: false, a: 1, b: 1, tilt: 0, density: 1 });
const BEYOND = linspace(0.5, 1.5, 400);

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const [x, y] = [DISC.x, DISC.y].map((middle) => [middle - HALF, middle + HALF]);
  const picture = lab.panel("h × image, from −0.1 to 0.1", { x, y });
  const edge = lab.panel("The edge", {
    x: [-6, 6],
    y: [-1.2, 1.2],
    axes: ["depth t, in bins", "h × image"],
  });
  edge.legend({ measured: ORANGE, predicted: BLUE });
  const ripples = lab.panel("Along the green line", {
    x: [0.5, 1.5],
    y: [-0.2, 0.2],
    axes: ["distance from the rim", "h × image"],
    wide: true,
  });
  const position = lab.add(slider("Point on the rim", [0, 360, 0.1], 254.6, "°"));
  const size = lab.add(slider("Size n₀", [100, 2500, 20], 1000));
  const averaged = lab.add(checkbox("Bins average", false));
  const blur = lab.add(slider("Blur w, in bins", [0, 3, 0.05], 0));
  const turnTo = (/** @type {number} */ degrees) =>
    position.set(Number(((degrees + 360) % 360).toFixed(1)));
  lab.listen(picture, {
    help: "Drag the point round the rim, or use the arrow keys.",
    grabs: (point) => picture.isNear(point, RIM),
    drag: ([u, v]) => turnTo((Math.atan2(v - DISC.y, u - DISC.x) * 180) / Math.PI),
    nudge: (dx, dy) => turnTo(position.value + dx + dy / 10),
  });
  const xs = blank().map((_, k) => DISC.x + HALF * centre(k % SIDE));
  const ys = blank().map((_, k) => DISC.y - HALF * centre(Math.floor(k / SIDE)));
  /** @type {{setting: string, predicted: number[], views: Iterator<Float32Array, void>, image: Float32Array} | undefined} */
  let whole;

  return function* () {
    const sampling = { n0: size.value, averaged: averaged.value, blur: blur.value };
    const setting = JSON.stringify(sampling);
    if (whole?.setting !== setting) {
      const predicted = DEPTHS.map((depth) => edgeResponse(sampling, depth));
      whole = { setting, predicted, views: lambdaImage(sampling, xs, ys), image: blank() };
    }
    const { predicted, views } = whole;
    const [angle, h] = [radians(position.value), binWidth(size.value)];
    const at = (/** @type {number} */ r) => [
      DISC.x + r * Math.cos(angle),
      DISC.y + r * Math.sin(angle),
    ];
    const points = [
      ...DEPTHS.map((depth) => at(1 - h * depth)),
      ...BEYOND.map((distance) => at(1 + distance)),
    ];
    const [values] = [
      ...lambdaImage(
        sampling,
        points.map(([u]) => u),
        points.map(([, v]) => v),
      ),
    ];
    const [near, far] = [
      [...values.subarray(0, DEPTHS.length)],
      [...values.subarray(DEPTHS.length)],
    ];

    const top = Math.max(...predicted);
    edge.clear().line(
      near.map((value, k) => [DEPTHS[k], value]),
      ORANGE,
    );
    edge.line(
      predicted.map((value, k) => [DEPTHS[k], value]),
      BLUE,
      { dash: [5, 3] },
    );
    ripples.clear().line(
      far.map((value, k) => [BEYOND[k], value]),
      GREEN,
      { width: 1 },
    );
    const miss = Math.max(...near.map((value, k) => Math.abs(value - predicted[k]))) / top;
    const mean = far.reduce((sum, value) => sum + value) / far.length;
    const deviation = Math.hypot(...far.map((value) => value - mean)) / Math.sqrt(far.length);
    lab.readout.textContent =
      `Here a = ${genericity(size.value, angle).toFixed(3)}, and the largest gap between the curves is ${percent(miss)} of the predicted peak. ` +
      `Along the green line the standard deviation is ${percent(deviation / top)} of that peak.`;

    // The picture has far more points, so its views are added over several frames.
    for (let done = false; !done; yield) {
      for (let k = 0; k < 100 && !done; k++) {
        const { value } = views.next();
        if (value) whole.image = value;
        else done = true;
      }
      picture
        .image(whole.image, -0.1, 0.1)
        .line([at(1.5), at(2.5)], GREEN)
        .dot(at(1), ORANGE, 6)
        .dot([0, 0], BLUE, 4);
    }
  };
}
