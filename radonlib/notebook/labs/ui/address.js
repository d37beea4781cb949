// Keeping settings in the page's address, so that they can be shared.

import { OWN, areShapes } from "./objects.js";
/** @import {Control} from "./controls.js" */
/** @import {Editor} from "./editor.js" */

/** Return the rows that a text lists, unless they are not shapes. @param {string} text */
function parseShapes(text) {
  const rows = text ? text.split("*").map((row) => row.split("_").map(Number)) : [];
  return areShapes(rows) ? rows : undefined;
}

/** @param {number[][]} rows */
const listed = (rows) => rows.map((row) => row.join("_")).join("*");

/**
 * Set the controls and the shapes from the address. Returns the function that writes them back.
 * @param {Editor} editor
 * @param {Record<string, Control<any>>} settings
 */
export function bindAddress({ lab, objects }, settings) {
  const { scene, options } = lab;
  const controls = Object.entries({ object: objects.menu, ...settings });
  const given = new URLSearchParams(location.search);
  const ignored = [];
  for (const [name, control] of controls) {
    const value = control.link.parse(given.get(name) ?? `${control.start}`);
    if (value === undefined) ignored.push(name);
    else control.set(value);
  }
  objects.choose(objects.menu.value);
  if (given.has("shapes")) {
    const rows = parseShapes(given.get("shapes") ?? "");
    if (rows) {
      scene.load(rows);
      objects.edited();
    } else ignored.push("shapes");
  }
  if (ignored.length) {
    lab.say(`The address has no usable value for: ${ignored.join(", ")}. The default is shown.`);
  }

  /** @param {URLSearchParams} query */
  function goTo(query) {
    const address = Object.assign(new URL(location.href), { search: `${query}` });
    if (address.href === location.href) return;
    history.replaceState(null, "", address);
    lab.root.dispatchEvent(new Event("readdressed"));
  }
  let timer = 0;
  return () => {
    const changed = controls.filter(([, { value, start }]) => value !== start && value !== OWN);
    const query = new URLSearchParams(changed.map(([name, control]) => [name, `${control.value}`]));
    const named = options.objects[query.get("object") ?? options.start];
    if (listed(scene.rows) !== listed(named)) query.set("shapes", listed(scene.rows));
    // Browsers limit how often the address may change.
    clearTimeout(timer);
    timer = setTimeout(goTo, 300, query);
  };
}
