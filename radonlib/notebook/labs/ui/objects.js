// The menu of objects. Once the reader changes one, it also lists their drawing, so that choosing
// another object loses nothing.

import { SIDE, blank } from "../engine/grid.js";
import { menu } from "./controls.js";
import { make } from "./dom.js";
import { ensure } from "./memory.js";
/** @import {Values} from "../engine/grid.js" */
/** @import {Lab} from "./lab.js" */

export const OWN = "your drawing";
export const MOST_SHAPES = 30;

/** Tell whether the editor could have made these shapes. @param {number[][]} rows */
export function areShapes(rows) {
  const isShape = (/** @type {number[]} */ [box, x, y, a, b, tilt, density, ...rest]) =>
    [0, 1].includes(box) &&
    [x, y, a, b, tilt, density].every(Number.isFinite) &&
    [x, y, a, b, tilt / 90, density].every((value) => Math.abs(value) <= 1) &&
    Math.min(a, b) >= 0.02 &&
    !rest.length;
  return rows.length <= MOST_SHAPES && rows.every(isShape);
}

/** The bytes of the paint in Base64, or no text if there is none. @param {Values} paint */
function encode(paint) {
  if (!paint.some(Boolean)) return "";
  return btoa(
    Array.from(new Uint8Array(paint.buffer), (byte) => String.fromCharCode(byte)).join(""),
  );
}

/** @param {string} text */
function decode(text) {
  if (!text) return blank();
  const paint = new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  ensure(paint.length === SIDE * SIDE && paint.every((density) => Math.abs(density) <= 1));
  return paint;
}

export class Objects {
  /** @type {{rows: number[][], paint: Values} | undefined} */
  #own;
  #option = make("option", {}, OWN);

  /** @param {Lab} lab */
  constructor({ scene, options, controls, memory }) {
    this.scene = scene;
    this.given = options.objects;
    this.menu = menu("Object", Object.keys(this.given), options.start);
    this.menu.onInput(() => this.choose(this.menu.value));
    controls.append(this.menu.row);
    memory.keep(this);
  }

  /** @param {string} name */
  choose(name) {
    if (name === OWN && this.#own) this.scene.load(this.#own.rows, this.#own.paint);
    else this.scene.load(this.given[name]);
    this.menu.set(name);
  }

  /** Call this after changing the scene, which then becomes the reader's drawing. */
  edited() {
    this.scene.changed();
    this.#setOwn({ rows: this.scene.rows, paint: this.scene.paint });
    this.menu.set(OWN);
  }

  save() {
    const { shapes, selected } = this.scene;
    return {
      name: this.menu.value,
      selected: shapes.findIndex((shape) => shape === selected),
      own: this.#own && { rows: this.#own.rows, paint: encode(this.#own.paint) },
    };
  }

  /** @param {ReturnType<Objects["save"]>} saved */
  load(saved) {
    // Loading the same scene again would restart an iteration.
    if (JSON.stringify(saved) === JSON.stringify(this.save())) return;
    const { name, selected, own } = saved;
    ensure(name === OWN ? own : Object.hasOwn(this.given, name));
    ensure(Number.isInteger(selected) && (!own || areShapes(own.rows)));
    this.#setOwn(own && { rows: own.rows, paint: decode(own.paint) });
    this.choose(name);
    this.scene.selected = this.scene.shapes[selected];
  }

  /** @param {{rows: number[][], paint: Values} | undefined} own */
  #setOwn(own) {
    this.#own = own;
    if (!own) this.#option.remove();
    else if (!this.#option.parentElement) this.menu.input.prepend(this.#option);
  }
}
