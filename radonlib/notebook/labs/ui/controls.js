// Sliders, menus, check boxes and buttons. Each is its own state, read through `value`.

import { clamp } from "../engine/grid.js";
import { make } from "./dom.js";
import { ensure } from "./memory.js";

/** @template T */
export class Control {
  /**
   * @param {string} label
   * @param {HTMLInputElement | HTMLSelectElement} input
   * @param {T} start
   * @param {{read: () => T, write: (value: T) => string, parse: (text: string) => T | undefined}} link
   *   `write` sets the input and returns the text to show beside it.
   */
  constructor(label, input, start, link) {
    this.start = this.value = start;
    this.input = input;
    this.link = link;
    this.shown = make("span", { className: "lab-value", ariaHidden: "true" });
    this.row = make("label", {}, make("span", {}, label), input, this.shown);
    input.ariaLabel = label;
    input.addEventListener("input", () => this.set(link.read()));
    this.set(start);
  }

  /** @param {T} value */
  set(value) {
    this.value = value;
    this.shown.textContent = this.link.write(value);
    if (this.input.type === "range") this.input.ariaValueText = this.shown.textContent;
  }

  save() {
    return `${this.value}`;
  }

  /** @param {string} saved */
  load(saved) {
    const value = this.link.parse(saved);
    ensure(value !== undefined);
    this.set(/** @type {T} */ (value));
  }

  /** @param {() => void} listener */
  onInput(listener) {
    this.input.addEventListener("input", listener);
    return this;
  }
}

/**
 * A slider. With a step of "log" it moves by ratios, to three digits.
 * @param {string} label
 * @param {[number, number, number | "log"]} range
 * @param {number} start
 */
export function slider(label, [low, high, step], start, unit = "") {
  const ratios = step === "log";
  const place = (/** @type {number} */ value) =>
    ratios ? (200 * Math.log(value / low)) / Math.log(high / low) : value;
  const tidy = (/** @type {number} */ value) =>
    Number((ratios ? value : Math.round(value / step) * step).toPrecision(ratios ? 3 : 6));
  const [min, max, stride] = [place(low), place(high), ratios ? 1 : step].map(String);
  const input = make("input", { type: "range", min, max, step: stride, autocomplete: "off" });
  return new Control(label, input, start, {
    read: () =>
      tidy(ratios ? low * (high / low) ** (input.valueAsNumber / 200) : input.valueAsNumber),
    write(value) {
      input.valueAsNumber = place(value);
      return `${value}${unit}`;
    },
    parse: (text) => (text && Number.isFinite(+text) ? tidy(clamp(+text, low, high)) : undefined),
  });
}

/** @param {string} label @param {string[]} options */
export function menu(label, options, start = options[0]) {
  const input = make("select", { autocomplete: "off" });
  input.append(...options.map((option) => make("option", {}, option)));
  return new Control(label, input, start, {
    read: () => input.value,
    write(value) {
      input.value = value;
      return "";
    },
    parse: (text) => options.find((option) => option === text),
  });
}

/** @param {string} label @param {boolean} start */
export function checkbox(label, start) {
  const input = make("input", { type: "checkbox", autocomplete: "off" });
  return new Control(label, input, start, {
    read: () => input.checked,
    write(value) {
      input.checked = value;
      return "";
    },
    parse: (text) => text === "true",
  });
}

/** @type {(label: string, onclick: () => void) => HTMLButtonElement} */
export const button = (label, onclick) => make("button", { type: "button", onclick }, label);
