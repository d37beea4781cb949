// The frame round every lab: it lays out panels and controls, and decides when work is done.

import { Scene } from "../engine/scene.js";
import { button } from "./controls.js";
import { make } from "./dom.js";
import { Memory } from "./memory.js";
import { Panel } from "./panel.js";
import { listen } from "./pointer.js";
import { toolbar } from "./toolbar.js";
/** @import {Control} from "./controls.js" */
/** @import {Layout} from "./panel.js" */
/** @import {Handlers} from "./pointer.js" */

/** @typedef {{name: string, objects: Record<string, number[][]>, start: string, live: boolean}} Options */
/**
 * A generator yields wherever it may pause. It yields "midway" where its pictures are not yet whole:
 * there it is paused only in a very long frame, and is never dropped. It may yield a function that
 * draws; only the last of a frame is called, since a canvas pays for every stroke, seen or not.
 * @typedef {void | "midway" | "next frame" | (() => void)} Pause
 * @typedef {() => Generator<Pause, void> | void} Draw
 */

const [MILLISECONDS_IN_A_FRAME, MILLISECONDS_IN_A_LONG_FRAME] = [14, 40];

export class Lab {
  scene = new Scene();
  memory = new Memory();
  /** Whether the lab shows its scene to the reader. */
  editable = false;
  body = make("div", { className: "lab-body" });
  panels = make("div", { className: "lab-panels" });
  readout = make("p", { className: "lab-readout" });
  buttons = make("div", { className: "lab-buttons" });
  controls = make("div", { className: "lab-controls" });
  /** All that stands below the panels, or in full screen beside them. */
  side = make("div", { className: "lab-side" }, this.readout, this.buttons, this.controls);
  #message = make("p", { className: "lab-message", role: "alert" });
  #toolbar;
  /** @type {Draw} */
  #draw = () => {};
  /** @type {ReturnType<Draw>} */
  #job = undefined;
  #midway = false;
  #stale = true;
  #visible = false;
  #frame = 0;

  /** @param {HTMLElement} root @param {Options} options */
  constructor(root, options) {
    this.root = root;
    this.options = options;
    this.scene.load(options.objects[options.start]);
    this.#toolbar = toolbar(root, this.memory);
    this.body.append(this.#toolbar, this.#message, this.panels, this.side);
    root.append(this.body);
    root.addEventListener("input", this.update);
    this.memory.addEventListener("load", this.update);
    this.memory.addEventListener("step", () => (this.#message.textContent = ""));
    // JupyterLab has its own uses for Enter, the arrow keys and Ctrl+Z.
    root.dataset.lmSuppressShortcuts = "true";
  }

  /** @param {string} title @param {Layout} [layout] */
  panel(title, layout) {
    const panel = new Panel(title, layout);
    this.panels.append(panel.element);
    return panel;
  }

  /** @type {(panel: Panel, handlers: Handlers) => void} */
  listen(panel, handlers) {
    listen(panel, handlers, this.update);
  }

  /** Show a control, whose value becomes part of the lab's state. @template T @param {Control<T>} control */
  add(control) {
    this.memory.keep(control);
    this.controls.append(control.row);
    return control;
  }

  /** @param {string} label @param {() => void} action */
  button(label, action) {
    const element = button(label, () => {
      action();
      this.update();
    });
    this.buttons.append(element);
    return element;
  }

  /**
   * Show a message until the reader next changes something.
   * @param {string} text
   * @param {Element} [cause] The control that was just used. The message goes below it.
   */
  say(text, cause) {
    (cause ?? this.#toolbar).after(this.#message);
    this.#message.textContent = text;
    if (cause) this.#message.scrollIntoView({ block: "nearest", behavior: "instant" });
  }

  /** Draw again. Work that is under way is dropped. */
  update = () => {
    this.#stale = true;
    this.#schedule();
  };

  /** Begin to draw whenever the lab is in sight. Returns the function that ends that. @param {Draw} draw */
  start(draw) {
    this.#draw = draw;
    const sight = new IntersectionObserver((entries) => {
      this.#visible = entries[entries.length - 1].isIntersecting;
      this.#schedule();
    });
    const [size, theme] = [new ResizeObserver(this.update), new MutationObserver(this.update)];
    sight.observe(this.root);
    size.observe(this.panels.querySelector("canvas") ?? this.root);
    theme.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    theme.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
    return () => {
      [sight, size, theme].forEach((observer) => observer.disconnect());
      cancelAnimationFrame(this.#frame);
    };
  }

  #schedule() {
    const busy = this.#stale || !!this.#job;
    this.root.ariaBusy = `${busy}`;
    if (busy && this.#visible) this.#frame ||= requestAnimationFrame(this.#work);
  }

  /** Do one frame's share of the work. */
  #advance() {
    const start = performance.now();
    if (this.#stale && !this.#midway) {
      this.#stale = false;
      this.#job = this.#draw();
    }
    let show = () => {};
    while (this.#job) {
      const { done, value } = this.#job.next();
      this.#midway = value === "midway";
      if (done) this.#job = undefined;
      if (typeof value === "function") show = value;
      const limit = this.#midway ? MILLISECONDS_IN_A_LONG_FRAME : MILLISECONDS_IN_A_FRAME;
      if (value === "next frame" || performance.now() > start + limit) break;
    }
    show();
  }

  #work = () => {
    this.#frame = 0;
    if (!this.#visible) return;
    // JupyterLab hides its page for one frame when the theme changes, too briefly for an observer.
    if (!this.panels.clientWidth) return this.#schedule();
    try {
      this.readout.classList.remove("lab-message");
      this.#advance();
    } catch (error) {
      // The old pictures would otherwise pass for the answer.
      [this.#job, this.#midway] = [undefined, false];
      this.readout.classList.add("lab-message");
      this.readout.textContent = `The lab failed, so its pictures are out of date: ${error}`;
      throw error;
    }
    if (this.editable && !this.scene.shapes.length && !this.scene.painted) {
      this.readout.textContent = "The object is empty. Draw on it, or choose another.";
    }
    if (!this.#midway) this.root.dispatchEvent(new Event("drawn"));
    this.#schedule();
  };
}
