// The one grid and detector of the labs: Grid(128, 1/64), and 192 bins as wide as its pixels.
// Images are stored row by row from the top, and scans view by view.

export const SIDE = 128;
export const BINS = 192;
export const SPACING = 2 / SIDE;
export const NYQUIST = Math.PI / SPACING;

/** @typedef {Float32Array} Values */
/** @typedef {{angles: number[], weights: number[]}} Beam */
/** @typedef {Beam & {data: Values}} Scan */

/** @param {number} degrees */
export const radians = (degrees) => degrees * (Math.PI / 180);

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The x of a column's centre, which is also minus the y of that row. @param {number} index */
export const centre = (index) => (index - (SIDE - 1) / 2) * SPACING;

/** @type {(low: number, high: number, count: number) => number[]} */
export const linspace = (low, high, count) =>
  Array.from({ length: count }, (_, k) => low + ((high - low) * k) / (count - 1));

/** @returns {Values} */
export const blank = () => new Float32Array(SIDE * SIDE);

/** An image's value at a point, interpolated linearly. @type {(image: Values, x: number, y: number) => number} */
export function valueAt(image, x, y) {
  const [column, row] = [x, -y].map((v) => clamp(v / SPACING + (SIDE - 1) / 2, 0, SIDE - 1.000001));
  const at = Math.floor(row) * SIDE + Math.floor(column);
  const along = (/** @type {number} */ k) => image[k] + (column % 1) * (image[k + 1] - image[k]);
  return along(at) + (row % 1) * (along(at + SIDE) - along(at));
}

/** Convolve each row, and then each column, with an odd number of weights. @type {(image: Values, weights: number[]) => Values} */
export function blurred(image, weights) {
  const reach = (weights.length - 1) / 2;
  // It returns the transpose, so a second pass does the columns and turns the image back.
  const pass = (/** @type {Values} */ rows) => {
    const result = blank();
    for (let row = 0; row < SIDE; row++) {
      for (let column = 0; column < SIDE; column++) {
        let total = 0;
        for (let k = Math.max(column - reach, 0); k <= Math.min(column + reach, SIDE - 1); k++) {
          total += weights[k - column + reach] * rows[row * SIDE + k];
        }
        result[column * SIDE + row] = total;
      }
    }
    return result;
  };
  return pass(pass(image));
}

/** @type {(first: Values, second: Values) => number} */
export function dot(first, second) {
  let total = 0;
  for (let k = 0; k < first.length; k++) total += first[k] * second[k];
  return total;
}

/** @param {Values} values */
export const norm = (values) => Math.sqrt(dot(values, values));

/** @param {Values} values */
export const peak = (values) => values.reduce((most, value) => Math.max(most, value), 0);

/** The values to show as black and white. They take in zero, and white is at least `least`. @param {Values} values @returns {[number, number]} */
export function greyScale(values, least = 0.1) {
  let [low, high] = [0, least];
  for (let k = 0; k < values.length; k++) {
    if (values[k] < low) low = values[k];
    if (values[k] > high) high = values[k];
  }
  return [low, high];
}

/** The square of the distance from a point to a segment. @type {(point: number[], from: number[], to: number[]) => number} */
export function squaredDistance([px, py], [x0, y0], [x1, y1]) {
  const [x, y, dx, dy] = [px - x0, py - y0, x1 - x0, y1 - y0];
  const along = clamp((x * dx + y * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return (x - along * dx) ** 2 + (y - along * dy) ** 2;
}

/** Add a multiple of `other` to `values`, in place. @type {(values: Values, factor: number, other: Values) => Values} */
export function add(values, factor, other) {
  for (let k = 0; k < values.length; k++) values[k] += factor * other[k];
  return values;
}

/** @type {(image: Values, truth: Values) => number} */
export function relativeError(image, truth) {
  let total = 0;
  for (let k = 0; k < image.length; k++) total += (image[k] - truth[k]) ** 2;
  return Math.sqrt(total) / norm(truth);
}
