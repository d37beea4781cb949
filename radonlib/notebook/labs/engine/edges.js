// The edges of an object, as short straight pieces.

import { SIDE, SPACING, blurred, centre, peak } from "./grid.js";
import { outline } from "./shapes.js";
/** @import {Values} from "./grid.js" */
/** @import {Scene} from "./scene.js" */

// A binomial blur, which hides the steps in the edge of a slanting stroke.
const SMOOTHING = [1, 6, 15, 20, 15, 6, 1].map((weight) => weight / 64);
// A slope below this share of the steepest is texture, and not an edge. Chosen by hand.
const FAINTEST = 0.25;

/** Canny's edges: the pixels where the slope is steeper than just before and just after. @param {Values} paint */
function paintEdges(paint) {
  const smooth = blurred(paint, SMOOTHING);
  const gradient = (/** @type {number} */ k) => [
    smooth[k + 1] - smooth[k - 1],
    smooth[k - SIDE] - smooth[k + SIDE],
  ];
  const isInner = (/** @type {number} */ index) => index > 0 && index < SIDE - 1;
  const slopes = smooth.map((_, k) =>
    isInner(k % SIDE) && isInner(Math.floor(k / SIDE)) ? Math.hypot(...gradient(k)) : 0,
  );
  const least = FAINTEST * peak(slopes);
  return [...slopes.keys()].flatMap((k) => {
    if (slopes[k] <= least) return [];
    const [u, v] = gradient(k).map((part) => part / slopes[k]);
    const uphill = Math.round(u) - SIDE * Math.round(v);
    if (slopes[k] < slopes[k - uphill] || slopes[k] <= slopes[k + uphill]) return [];
    const [x, y] = [centre(k % SIDE), -centre(Math.floor(k / SIDE))];
    return [[-SPACING, SPACING].map((along) => [x - along * v, y + along * u])];
  });
}

/** The two ends of each piece. @param {Scene} scene @returns {number[][][]} */
export function edgesOf({ shapes, paint, painted }) {
  const rims = shapes.filter(({ density }) => density).map(outline);
  const pieces = rims.flatMap((rim) => rim.slice(1).map((end, k) => [rim[k], end]));
  return painted ? [...pieces, ...paintEdges(paint)] : pieces;
}
