// A canvas with coordinates, on which a lab draws images and curves.

import { SIDE, squaredDistance } from "../engine/grid.js";
import { make } from "./dom.js";

// These stay distinct on light, dark and grey, and with the common kinds of colour blindness.
export const [BLUE, ORANGE, GREEN] = ["#2b93d9", "#e8710a", "#00a87a"];

// The size of the lab's type in the page, in CSS pixels. Marks and margins grow with it in full screen.
const USUAL_TYPE = 0.87 * 16;
// How far from a mark a finger may land and still take it, in CSS pixels. Chosen by hand.
const REACH = 18;

/** @typedef {{dash?: number[], width?: number, fill?: boolean}} Pen */
/** @typedef {{x?: number[], y?: number[], axes?: string[], wide?: boolean}} Layout */

/** Round numbers, about four of them, between two limits. @param {number[]} limits */
function ticks([low, high]) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * ([1, 2, 5].find((k) => high - low <= 5 * k * unit) ?? 10);
  const values = [];
  for (let k = Math.ceil(low / step); k <= high / step + 1e-9; k++) {
    values.push(Number((k * step).toPrecision(6)));
  }
  return values;
}

export class Panel {
  #box = { left: 0, top: 0, width: 1, height: 1 };
  #pixels = make("canvas");
  #zoom = 1;

  /** `axes` names the two axes; a panel without it is a bare picture. @param {string} title @param {Layout} layout */
  constructor(title, { x = [-1, 1], y = [-1, 1], axes, wide = false } = {}) {
    this.x = x;
    this.y = y;
    this.axes = axes;
    this.canvas = make("canvas", { role: "img", ariaLabel: title });
    this.title = make("div", { className: "lab-title" }, title);
    this.element = make("div", {}, this.title, this.canvas);
    this.element.classList.toggle("lab-wide", wide);
    this.element.classList.toggle("lab-chart", !!axes);
    this.context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  }

  /** @param {string} title */
  rename(title) {
    this.title.textContent = this.canvas.ariaLabel = title;
  }

  /** The colour of the page's text. */
  get ink() {
    return getComputedStyle(this.canvas).color;
  }

  /** From the panel's coordinates to the canvas's. @type {(x: number, y: number) => [number, number]} */
  place(x, y) {
    const { left, top, width, height } = this.#box;
    const [[x0, x1], [y0, y1]] = [this.x, this.y];
    return [left + (width * (x - x0)) / (x1 - x0), top + (height * (y1 - y)) / (y1 - y0)];
  }

  /** The point of the panel that is nearest to the pointer. @param {PointerEvent} event */
  pointed(event) {
    const [corner, { left, top, width, height }] = [this.canvas.getBoundingClientRect(), this.#box];
    const shares = [
      ((event.clientX - corner.x) / this.#zoom - left) / width,
      1 - ((event.clientY - corner.y) / this.#zoom - top) / height,
    ];
    return [this.x, this.y].map(
      ([low, high], k) => low + (high - low) * Math.min(Math.max(shares[k], 0), 1),
    );
  }

  /** Tell whether a point is within a finger's reach of a path, which may be one point. @param {number[]} point @param {number[][]} path */
  isNear(point, path) {
    const [finger, ...corners] = [point, ...path].map(([x, y]) => this.place(x, y));
    return corners.some(
      (corner, k) => squaredDistance(finger, corner, corners[k + 1] ?? corner) <= REACH ** 2,
    );
  }

  /** Start afresh, at the canvas's present size and in the page's present colours. */
  clear() {
    const { canvas, context } = this;
    this.#zoom = parseFloat(getComputedStyle(canvas).fontSize) / USUAL_TYPE;
    const density = this.#zoom * devicePixelRatio;
    const [width, height] = [canvas.clientWidth / this.#zoom, canvas.clientHeight / this.#zoom];
    const [across, down] = [width, height].map((length) => Math.round(length * density));
    if (canvas.width !== across || canvas.height !== down)
      [canvas.width, canvas.height] = [across, down];
    context.restore();
    context.setTransform(density, 0, 0, density, 0, 0);
    context.clearRect(0, 0, width, height);
    context.font = "12px system-ui, sans-serif";
    const box = this.axes
      ? { left: 46, top: 6, width: width - 60, height: height - 40 }
      : { left: 0, top: 0, width, height };
    this.#box = box;
    if (this.axes) this.#drawAxes(this.axes);
    context.save();
    context.beginPath();
    context.rect(box.left, box.top, box.width, box.height);
    context.clip();
    return this;
  }

  /** @param {string[]} names */
  #drawAxes([across, up]) {
    const { context } = this;
    const { left, top, width, height } = this.#box;
    context.fillStyle = this.ink;
    context.strokeStyle = "#8888";
    context.strokeRect(left, top, width, height);
    context.textBaseline = "middle";
    context.textAlign = "right";
    for (const y of ticks(this.y)) context.fillText(`${y}`, left - 4, this.place(0, y)[1]);
    context.textAlign = "center";
    for (const x of ticks(this.x)) context.fillText(`${x}`, this.place(x, 0)[0], top + height + 10);
    context.fillText(across, left + width / 2, top + height + 26);
    context.rotate(-Math.PI / 2);
    context.fillText(up, -top - height / 2, 7);
    context.rotate(Math.PI / 2);
  }

  /** Fill the panel with an image, from black at `low` to white at `high`. @param {ArrayLike<number>} values */
  image(values, low = 0, high = 1, columns = SIDE) {
    const picture = new ImageData(columns, values.length / columns);
    const [bytes, scale] = [picture.data.fill(255), 255 / (high - low)];
    for (let k = 0; k < values.length; k++) {
      bytes[4 * k] = bytes[4 * k + 1] = bytes[4 * k + 2] = scale * (values[k] - low);
    }
    [this.#pixels.width, this.#pixels.height] = [picture.width, picture.height];
    this.#pixels.getContext("2d")?.putImageData(picture, 0, 0);
    const { left, top, width, height } = this.clear().#box;
    this.context.drawImage(this.#pixels, left, top, width, height);
    return this;
  }

  /** Join some points, or fill the area that they enclose. @param {number[][]} points @param {string} colour @param {Pen} pen */
  line(points, colour, pen = {}) {
    return this.lines([points], colour, pen);
  }

  /** The same for many paths, in one stroke. @param {number[][][]} paths @param {string} colour @param {Pen} pen */
  lines(paths, colour, { dash = [], width = 2, fill = false } = {}) {
    const { context } = this;
    context.beginPath();
    for (const points of paths) {
      points.forEach(([x, y], k) => context[k ? "lineTo" : "moveTo"](...this.place(x, y)));
    }
    context.setLineDash(dash);
    context.lineWidth = width;
    context.lineJoin = "round";
    context.strokeStyle = context.fillStyle = colour;
    if (fill) context.fill();
    else context.stroke();
    return this;
  }

  /** @param {number[]} point @param {string} colour */
  dot([x, y], colour, radius = 5) {
    this.context.beginPath();
    this.context.arc(...this.place(x, y), radius, 0, 2 * Math.PI);
    this.context.fillStyle = colour;
    this.context.fill();
    return this;
  }

  /** Mark a pen's place, by a dot if it is down and a ring if it is up. @param {number[]} point @param {string} colour @param {boolean} isUp */
  pen(point, colour, isUp) {
    if (!isUp) return this.dot(point, colour, 3);
    const { context } = this.dot(point, "transparent", 6);
    context.setLineDash([]);
    Object.assign(context, { strokeStyle: colour, lineWidth: 2 }).stroke();
    return this;
  }

  /** Name the curves after the title, each beside a sample of its colour. @param {Record<string, string>} colours */
  legend(colours) {
    for (const [name, colour] of Object.entries(colours)) {
      const sample = make("i");
      sample.style.background = colour;
      this.title.append(" ", make("span", {}, sample, name));
    }
    return this;
  }
}
