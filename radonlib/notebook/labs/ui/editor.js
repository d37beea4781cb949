// The panel and the tools with which a reader changes the object.

import { SPACING, clamp, greyScale } from "../engine/grid.js";
import { inside, outline } from "../engine/shapes.js";
import { button, menu, slider } from "./controls.js";
import { make } from "./dom.js";
import { MOST_SHAPES, Objects } from "./objects.js";
import { BLUE } from "./panel.js";
/** @import {Shape} from "../engine/shapes.js" */
/** @import {Lab} from "./lab.js" */

const [MOVE, DRAW, ERASE] = ["moves a shape", "draws", "erases"];
const KEYS =
  "On the object, the arrow keys drag, Enter selects the next shape, and Space lifts or lowers the brush.";

/** @param {number} value */
const tidy = (value) => Number(value.toFixed(3));

/** Move a shape as near to (x, y) as it can go without leaving the picture. @param {Shape} shape @param {number[]} to */
function move(shape, [x, y]) {
  const edge = outline({ ...shape, x: 0, y: 0 });
  const room = [0, 1].map((k) => Math.max(1 - Math.max(...edge.map((point) => point[k])), 0));
  [shape.x, shape.y] = [x, y].map((value, k) => tidy(clamp(value, -room[k], room[k])));
}

/** @param {Shape[]} shapes */
const smallest = (shapes) => shapes.sort((p, q) => p.a * p.b - q.a * q.b).at(0);

export class Editor {
  /** Where the brush is, or was last. */
  #cursor = [0, 0];
  #grip = [0, 0];
  #brushIsUp = false;
  /** Whether the present drag has changed any paint. */
  #metPaint = false;
  #tool = menu("Dragging", [MOVE, DRAW, ERASE]);
  #brush = slider("Brush radius", [0.02, 0.3, 0.01], 0.05);
  #ink = slider("Brush density", [-1, 1, 0.01], 1);
  #sliders = {
    a: slider("Half width", [0.02, 1, 0.001], 0.1),
    b: slider("Half height", [0.02, 1, 0.001], 0.1),
    tilt: slider("Tilt", [-90, 90, 1], 0, "°"),
    density: slider("Density", [-1, 1, 0.01], 1),
  };

  /** `pointed` is told where the pointer is, whether or not it drags. @param {Lab} lab @param {(point: number[]) => void} [pointed] */
  constructor(lab, pointed) {
    this.lab = lab;
    lab.editable = true;
    this.panel = lab.panel("Object");
    this.objects = new Objects(lab);
    // The tools are no part of the lab's state, so undoing a stroke leaves them as they are.
    lab.controls.append(this.#tool.row);
    lab.memory.addEventListener("reset", () => {
      this.#tool.set(MOVE);
      for (const control of [this.#brush, this.#ink]) control.set(control.start);
      this.#brushIsUp = false;
    });
    lab.listen(this.panel, {
      help: `Drag to move a shape, to draw or to erase. ${KEYS}`,
      grabs: (point) => this.#action() !== MOVE || !!this.#movableAt(point),
      drag: (point, isFirst) => {
        this.#drag(point, isFirst);
        pointed?.(point);
      },
      click: (point) => this.#click(point),
      nudge: (dx, dy) => {
        this.#nudge(2 * SPACING * dx, 2 * SPACING * dy);
        pointed?.(this.#cursor);
      },
      keys: { Enter: () => this.#selectNext(), " ": () => (this.#brushIsUp = !this.#brushIsUp) },
      hover: pointed,
    });
    lab.side.append(this.#shapeTools());
  }

  /** The densities that are black and white in every picture of this object. */
  get limits() {
    return greyScale(this.lab.scene.image);
  }

  draw() {
    const { image, selected } = this.lab.scene;
    this.panel.image(image, ...this.limits);
    if (this.#tool.value !== MOVE) this.panel.pen(this.#cursor, BLUE, this.#brushIsUp);
    else if (selected) this.panel.line(outline(selected), BLUE, { dash: [4, 4], width: 1.5 });
    for (const [key, control] of this.#shapeSliders()) {
      control.input.disabled = !selected;
      if (selected && control.value !== selected[key]) control.set(selected[key]);
    }
    return this.panel;
  }

  /** Replace the object by a picture, ready to be drawn on. @param {Float32Array} paint */
  setPicture(paint) {
    this.lab.scene.load([], paint);
    this.objects.edited();
    this.#tool.set(DRAW);
  }

  #shapeSliders() {
    return /** @type {const} */ (["a", "b", "tilt", "density"]).map(
      (key) => /** @type {const} */ ([key, this.#sliders[key]]),
    );
  }

  #shapeTools() {
    const { scene, update } = this.lab;
    const rows = this.#shapeSliders().map(([key, control]) => {
      return control.onInput(() => {
        if (!scene.selected) return;
        scene.selected[key] = control.value;
        move(scene.selected, [scene.selected.x, scene.selected.y]);
        this.objects.edited();
      }).row;
    });
    const buttons = make("div", { className: "lab-buttons", onclick: update });
    buttons.append(
      button("Add a disc", () => this.#add(false, 0.15, buttons)),
      button("Add a bar", () => this.#add(true, 0.04, buttons)),
      button("Remove the shape", () => this.#remove(scene.selected)),
    );
    return make(
      "details",
      {},
      make("summary", {}, "Add or change a shape, or the brush"),
      buttons,
      make("div", { className: "lab-controls" }, ...rows, this.#brush.row, this.#ink.row),
      make("p", {}, KEYS),
    );
  }

  /** @param {boolean} box @param {number} b @param {HTMLElement} buttons */
  #add(box, b, buttons) {
    const { lab } = this;
    if (lab.scene.shapes.length >= MOST_SHAPES) {
      lab.say(`An object can have at most ${MOST_SHAPES} shapes.`, buttons);
      return;
    }
    lab.scene.selected = { box, x: 0, y: 0, a: box ? 0.3 : b, b, tilt: 0, density: 0.5 };
    lab.scene.shapes.push(lab.scene.selected);
    this.objects.edited();
    this.#tool.set(MOVE);
  }

  /** @param {Shape | undefined} shape */
  #remove(shape) {
    if (!shape) return;
    const { scene } = this.lab;
    scene.shapes = scene.shapes.filter((other) => other !== shape);
    scene.selected = scene.shapes.at(-1);
    this.objects.edited();
  }

  #selectNext() {
    const { scene } = this.lab;
    const index = scene.shapes.findIndex((shape) => shape === scene.selected);
    scene.selected = scene.shapes[(index + 1) % scene.shapes.length];
  }

  /** What a drag does. With no shape to move, it draws. */
  #action() {
    return this.#tool.value === MOVE && !this.lab.scene.shapes.length ? DRAW : this.#tool.value;
  }

  /** The smallest shape under a point, or else beside it. One that fills the picture cannot move. @param {number[]} point */
  #movableAt([x, y]) {
    const movable = this.lab.scene.shapes.filter(({ a, b }) => Math.min(a, b) < 1);
    return (
      smallest(movable.filter((shape) => inside(shape)(x, y))) ??
      smallest(movable.filter((shape) => this.panel.isNear([x, y], outline(shape))))
    );
  }

  /** @param {number[]} point @param {boolean} isFirst */
  #drag(point, isFirst) {
    const { scene } = this.lab;
    const from = isFirst ? point : this.#cursor;
    this.#cursor = point;
    this.#tool.set(this.#action());
    if (this.#tool.value !== MOVE) {
      if (isFirst) this.#metPaint = this.#brushIsUp = false;
      if (!this.#brushIsUp) this.#stroke(from, point);
    } else if (isFirst) {
      scene.selected = this.#movableAt(point) ?? scene.selected;
      if (scene.selected) this.#grip = [scene.selected.x - point[0], scene.selected.y - point[1]];
    } else if (scene.selected) {
      move(scene.selected, [point[0] + this.#grip[0], point[1] + this.#grip[1]]);
      this.objects.edited();
    }
  }

  /** @param {number[]} from @param {number[]} to */
  #stroke(from, to) {
    const density = this.#tool.value === DRAW ? this.#ink.value : 0;
    if (!this.lab.scene.stroke(from, to, this.#brush.value, density)) return;
    this.#metPaint = true;
    this.objects.edited();
  }

  /** A click of the eraser that finds no paint removes a shape. @param {number[]} point */
  #click([x, y]) {
    if (this.#tool.value !== ERASE || this.#metPaint) return;
    this.#remove(smallest(this.lab.scene.shapes.filter((shape) => inside(shape)(x, y))));
  }

  /** @param {number} dx @param {number} dy */
  #nudge(dx, dy) {
    const { selected } = this.lab.scene;
    if (selected && this.#tool.value === MOVE) {
      this.#cursor = [selected.x, selected.y];
      this.#grip = [0, 0];
    }
    this.#drag([clamp(this.#cursor[0] + dx, -1, 1), clamp(this.#cursor[1] + dy, -1, 1)], false);
  }
}
