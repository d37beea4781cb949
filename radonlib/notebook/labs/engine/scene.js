// The object in a lab: shapes, which are scanned exactly, and a layer of painted pixels.

import { SIDE, add, blank, centre, squaredDistance } from "./grid.js";
import { withNoise } from "./noise.js";
import { project } from "./projector.js";
import { shapesImage, shapesScan } from "./shapes.js";
/** @import {Beam, Scan, Values} from "./grid.js" */
/** @import {Shape} from "./shapes.js" */

/** A shape as a row of objects.json: box (0 or 1), x, y, a, b, tilt, density. @param {number[]} row @returns {Shape} */
export const fromRow = ([box, x, y, a, b, tilt, density]) => ({
  box: !!box,
  x,
  y,
  a,
  b,
  tilt,
  density,
});

/** @param {Shape} shape */
const toRow = ({ box, x, y, a, b, tilt, density }) => [+box, x, y, a, b, tilt, density];

export class Scene {
  /** @type {Shape[]} */
  shapes = [];
  /** @type {Shape | undefined} */
  selected;
  paint = blank();
  /** Rises with every change. */
  version = 0;
  /** @type {Values | undefined} */
  #image;

  /** Call this after changing the shapes or the paint. */
  changed() {
    this.version++;
    this.#image = undefined;
  }

  /** @param {number[][]} rows */
  load(rows, paint = blank()) {
    this.shapes = rows.map(fromRow);
    this.selected = this.shapes.at(-1);
    this.paint = paint;
    this.changed();
  }

  get rows() {
    return this.shapes.map(toRow);
  }

  get painted() {
    return this.paint.some((value) => value !== 0);
  }

  get image() {
    return (this.#image ??= add(shapesImage(this.shapes), 1, this.paint));
  }

  /** The axis lies `shift` bins from the middle of the detector. @param {Beam} beam @returns {Scan} */
  scan(beam, noise = 0, shift = 0) {
    const data = shapesScan(this.shapes, beam.angles, shift);
    if (this.painted) add(data, 1, project(this.paint, beam.angles, shift));
    return { ...beam, data: withNoise(data, noise) };
  }

  /**
   * Set the paint to a density within `radius` of a segment. Returns whether any pixel changed.
   * @type {(from: number[], to: number[], radius: number, density: number) => boolean}
   */
  stroke(from, to, radius, density) {
    const before = this.version;
    this.paint.forEach((value, k) => {
      const pixel = [centre(k % SIDE), -centre(Math.floor(k / SIDE))];
      if (squaredDistance(pixel, from, to) > radius ** 2) return;
      this.paint[k] = density;
      if (this.paint[k] !== value) this.changed();
    });
    return this.version !== before;
  }
}
