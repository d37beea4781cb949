// Sets of views, each weighted by the arc of directions that it stands for, as in radonlib.

/** @import {Beam} from "./grid.js" */

// These are those of radonlib/_coverage.py. A gap this much wider than the rest is a missing wedge.
const [WEDGE_RATIO, MOST_WEDGES] = [2.5, 4];

/** The indices of the few gaps that are far wider than all the others. @param {number[]} gaps */
function wedgesAmong(gaps) {
  const widest = [...gaps.keys()].sort((j, k) => gaps[k] - gaps[j]);
  const most = Math.min(MOST_WEDGES, Math.max(Math.floor(gaps.length / 3), 1), gaps.length - 1);
  for (let n = most; n > 0; n--) {
    const wedges = widest.slice(0, n);
    const standsOut = gaps[widest[n - 1]] > WEDGE_RATIO * gaps[widest[n]];
    const inARow = wedges.some((k) => wedges.includes((k + 1) % gaps.length));
    if (standsOut && !inARow) return wedges;
  }
  return [];
}

/**
 * A view's arc reaches half way to the next on either side, but only half a step into a wedge.
 * @param {number[]} angles In any order. None is negative, and no two have the same direction.
 * @returns {Beam}
 */
export function viewsAt(angles) {
  const sorted = angles.map((angle) => angle % Math.PI).sort((p, q) => p - q);
  const gaps = sorted.map((angle, k) => (sorted[k + 1] ?? sorted[0] + Math.PI) - angle);
  const wedges = wedgesAmong(gaps);
  const wrapped = (/** @type {number} */ k) => (k + 2 * gaps.length) % gaps.length;
  const step = (/** @type {number} */ k) => (wedges.includes(wrapped(k)) ? 0 : gaps[wrapped(k)]);
  const weights = angles.map((angle) => {
    const k = sorted.indexOf(angle % Math.PI);
    const ahead = step(k) || Math.max(step(k - 1), step(k - 2));
    const behind = step(k - 1) || Math.max(step(k), step(k + 1));
    return (ahead + behind) / 2;
  });
  return { angles, weights };
}

/** Views spread evenly over at most half a turn. @param {number} count */
export const evenViews = (count, span = Math.PI, start = 0) =>
  viewsAt(Array.from({ length: count }, (_, k) => start + (span * k) / count));
