// Making elements. Text always goes in as text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {number} share */
export const percent = (share) =>
  Number.isFinite(share) ? `${(100 * share).toFixed(1)}%` : "not defined";

/** Two decimals, and never "-0.00". @param {number} value */
export const short = (value) => (Math.round(100 * value) / 100 + 0).toFixed(2);
