// Ellipses and rectangles: their pictures, and their exact scans.

import { BINS, SIDE, SPACING, blank, centre, clamp, linspace, radians } from "./grid.js";

/**
 * `a` and `b` are half the width and half the height, before a turn by `tilt` degrees.
 * @typedef {{box: boolean, x: number, y: number, a: number, b: number, tilt: number, density: number}} Shape
 */

/** Return the test for whether a point lies in a shape. @param {Shape} shape */
export function inside({ box, x, y, a, b, tilt }) {
  const [cos, sin] = [Math.cos(radians(tilt)), Math.sin(radians(tilt))];
  return (/** @type {number} */ px, /** @type {number} */ py) => {
    const u = ((px - x) * cos + (py - y) * sin) / a;
    const v = ((py - y) * cos - (px - x) * sin) / b;
    return (box ? Math.max(Math.abs(u), Math.abs(v)) : u * u + v * v) <= 1 + 1e-12;
  };
}

/** Points round a shape's edge. @param {Shape} shape */
export function outline({ box, x, y, a, b, tilt }) {
  const [cos, sin] = [Math.cos(radians(tilt)), Math.sin(radians(tilt))];
  return linspace(0, 2 * Math.PI, 97).map((phi) => {
    const reach = box ? Math.max(Math.abs(Math.cos(phi)), Math.abs(Math.sin(phi))) : 1;
    const [u, v] = [(a * Math.cos(phi)) / reach, (b * Math.sin(phi)) / reach];
    return [x + u * cos - v * sin, y + u * sin + v * cos];
  });
}

/** The picture, with 16 samples in each pixel. @param {Shape[]} shapes */
export function shapesImage(shapes) {
  const image = blank();
  for (const shape of shapes) {
    const holds = inside(shape);
    const reach = Math.hypot(shape.a, shape.b) + SPACING;
    for (let row = 0; row < SIDE; row++) {
      if (Math.abs(-centre(row) - shape.y) > reach) continue;
      for (let column = 0; column < SIDE; column++) {
        if (Math.abs(centre(column) - shape.x) > reach) continue;
        let count = 0;
        for (let k = 0; k < 16; k++) {
          count += +holds(
            centre(column + ((k & 3) - 1.5) / 4),
            -centre(row + ((k >> 2) - 1.5) / 4),
          );
        }
        image[row * SIDE + column] += (shape.density * count) / 16;
      }
    }
  }
  return image;
}

/** The share of the unit disc that lies left of u, less a half. @param {number} u */
export function discShare(u) {
  return Math.abs(u) >= 1 ? Math.sign(u) / 2 : (u * Math.sqrt(1 - u * u) + Math.asin(u)) / Math.PI;
}

/** The same for a trapezium, which is the shadow of a box whose sides cast half-widths p ≥ q. @type {(t: number, p: number, q: number) => number} */
function boxShare(t, p, q) {
  const depth = p + q - Math.abs(t);
  if (depth <= 0) return Math.sign(t) / 2;
  return depth >= 2 * q ? t / (2 * p) : Math.sign(t) * (0.5 - (depth * depth) / (8 * p * q));
}

/**
 * The line integrals, averaged over each bin. The axis lies `shift` bins from the detector's middle.
 * @param {Shape[]} shapes
 * @param {number[]} angles
 */
export function shapesScan(shapes, angles, shift = 0) {
  const data = new Float32Array(angles.length * BINS);
  for (const { box, x, y, a, b, tilt, density } of shapes) {
    const mass = (density * a * b * (box ? 4 : Math.PI)) / SPACING;
    angles.forEach((theta, view) => {
      const u = Math.abs(a * Math.cos(theta - radians(tilt))) / SPACING;
      const v = Math.abs(b * Math.sin(theta - radians(tilt))) / SPACING;
      const [p, q, reach] = [Math.max(u, v), Math.min(u, v), box ? u + v : Math.hypot(u, v)];
      const middle = (x * Math.cos(theta) + y * Math.sin(theta)) / SPACING + BINS / 2 + shift;
      const share = (/** @type {number} */ edge) =>
        box ? boxShare(edge - middle, p, q) : discShare((edge - middle) / reach);
      let bin = clamp(Math.floor(middle - reach), 0, BINS);
      for (let before = share(bin); bin < Math.min(middle + reach, BINS); bin++) {
        const after = share(bin + 1);
        data[view * BINS + bin] += mass * (after - before);
        before = after;
      }
    });
  }
  return data;
}
