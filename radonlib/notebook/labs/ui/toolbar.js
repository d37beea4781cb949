// The buttons and keys that every lab has: undo, redo, reset and full screen.

import { fullScreenButton } from "../../fullscreen.js";
import { button } from "./controls.js";
import { make } from "./dom.js";
/** @import {Memory} from "./memory.js" */

/** Make one step of each gesture, when it ends. @param {HTMLElement} root @param {Memory} memory */
function commitGestures(root, memory) {
  let keyIsHeld = false;
  // A slider reports a change for every repeat of a key.
  root.addEventListener("keydown", ({ target }) => {
    keyIsHeld = target instanceof HTMLInputElement && target.type === "range";
  });
  root.addEventListener("change", () => keyIsHeld || memory.commit());
  for (const end of ["keyup", "pointerup", "pointercancel", "click"]) {
    root.addEventListener(end, () => {
      keyIsHeld = false;
      memory.commit();
    });
  }
}

/** @param {HTMLElement} root @param {Memory} memory */
export function toolbar(root, memory) {
  commitGestures(root, memory);
  root.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["y", "z"].includes(key)) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) memory.redo();
    else memory.undo();
  });

  const undo = Object.assign(
    button("Undo", () => memory.undo()),
    { title: "Ctrl+Z" },
  );
  const redo = Object.assign(
    button("Redo", () => memory.redo()),
    { title: "Ctrl+Shift+Z" },
  );
  const reset = button("Reset", () => memory.reset());
  // A button that is truly disabled would lose the focus, and the keys with it.
  const dim = () => {
    undo.ariaDisabled = `${!memory.canUndo}`;
    redo.ariaDisabled = `${!memory.canRedo}`;
  };
  memory.addEventListener("step", dim);
  dim();
  return make(
    "div",
    { className: "lab-buttons lab-bar" },
    undo,
    redo,
    reset,
    fullScreenButton(root),
  );
}
