// Putting a lab on a page. In the site, the tab keeps what the reader changes. In JupyterLab the
// widget's model does, which all its views share with Python.

import { Lab } from "./lab.js";
import { tabStore } from "./memory.js";
/** @import {Draw, Options} from "./lab.js" */
/** @import {Store} from "./memory.js" */

/**
 * @typedef {object} Model
 * @property {(name: string) => string} get
 * @property {(name: string, value: string | DataView) => void} set
 * @property {(event: string, listener: () => void) => void} on Ends when the view is removed.
 * @property {() => void} save_changes
 */

/** @param {Model} model @param {Lab} lab @returns {Store} */
function modelStore(model, { memory, scene }) {
  const read = () => model.get("_state");
  model.on("change:_state", () => read() === memory.state || memory.adopt(read()));
  return {
    read,
    write(state) {
      // Another view has taken this step, and has told Python.
      if (state === read()) return;
      model.set("_state", state);
      model.set("_pixels", new DataView(scene.image.slice().buffer));
      model.save_changes();
    },
  };
}

/** @type {(root: HTMLElement, build: (lab: Lab) => Draw, options: Options, model?: Model) => () => void} */
export function mount(root, build, options, model) {
  root.classList.add("lab", "lab-running");
  const lab = new Lab(root, options);
  const draw = build(lab);
  const { memory } = lab;
  const place = [...document.querySelectorAll(".lab")].indexOf(root);
  const store = model ? modelStore(model, lab) : tabStore(`${options.name} ${place}`);
  const saved = store.read();
  if (!memory.begin(saved)) lab.say("Your earlier changes could not be read back.");

  const save = () => {
    try {
      store.write(memory.state);
    } catch {
      lab.say("The browser's storage is full or blocked, so a reload will lose your changes.");
    }
  };
  memory.addEventListener("step", save);
  root.addEventListener("readdressed", () => (saved || memory.canUndo || memory.canRedo) && save());
  return lab.start(draw);
}
