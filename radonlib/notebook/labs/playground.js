// The playground: any object, any scan, and two methods side by side.

import { BINS, add, greyScale, radians, relativeError } from "./engine/grid.js";
import { evenViews } from "./engine/views.js";
import { bindAddress } from "./ui/address.js";
import { button, menu, slider } from "./ui/controls.js";
import { make, percent } from "./ui/dom.js";
import { Editor } from "./ui/editor.js";
import { METHODS } from "./ui/methods.js";
import { readPicture, saveArray } from "./ui/picture.js";
import { PAINT_FILE, script } from "./ui/script.js";
/** @import {Values} from "./engine/grid.js" */
/** @import {Draw, Lab} from "./ui/lab.js" */

/** @param {Editor} editor */
function pictureChooser(editor) {
  const { lab } = editor;
  const input = make("input", { type: "file", accept: "image/*" });
  const row = make("label", {}, make("span", {}, "Your picture"), input);
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    if (!file) return;
    try {
      editor.setPicture(await readPicture(file));
      lab.say("");
      lab.memory.commit();
      lab.update();
    } catch (error) {
      lab.say(/** @type {Error} */ (error).message, row);
    }
    input.value = "";
  });
  return row;
}

/** A fold that shows Python, with a button to copy it. Returns the function that sets the code. @param {Lab} lab */
function codeFold(lab) {
  const code = make("pre", { tabIndex: 0 });
  const copy = button("Copy the Python", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      copy.textContent = "Copied";
    } catch {
      getSelection()?.selectAllChildren(code);
      lab.say("The browser did not allow that. The code is selected, so press Ctrl+C.", copy);
    }
  });
  lab.side.append(
    make("details", {}, make("summary", {}, "The Python that gives this result"), copy, code),
  );
  return (/** @type {string} */ text) => {
    if (text !== code.textContent) [code.textContent, copy.textContent] = [text, "Copy the Python"];
  };
}

/** A menu of methods, and a slider for each, of which one is shown. @param {Lab} lab @param {string} side @param {string} start */
function methodChooser(lab, side, start) {
  const choice = lab.add(menu(`${side} method`, Object.keys(METHODS), start));
  const sliders = Object.entries(METHODS).map(([name, method]) => {
    return { name, method, control: lab.add(slider(method.label, method.range, method.start)) };
  });
  const key = side.toLowerCase();
  return {
    settings: {
      [key]: choice,
      ...Object.fromEntries(sliders.map(({ name, control }) => [`${key}-${name}`, control])),
    },
    chosen() {
      for (const { name, control } of sliders) control.row.hidden = name !== choice.value;
      return sliders.filter(({ name }) => name === choice.value)[0];
    },
  };
}

/** @param {Lab} lab @returns {Draw} */
export function build(lab) {
  const editor = new Editor(lab);
  const results = [lab.panel(""), lab.panel("")];
  const sinogram = lab.panel("Sinogram");
  const errors = [lab.panel(""), lab.panel("")];
  const scanner = {
    views: lab.add(slider("Views", [2, 180, 1], 40)),
    range: lab.add(slider("Range", [10, 180, 1], 180, "°")),
    noise: lab.add(slider("Noise", [0, 30, 0.1], 3, "%")),
    axis: lab.add(slider("Axis error, bins", [-4, 4, 0.05], 0)),
  };
  const sides = [methodChooser(lab, "First", "FBP"), methodChooser(lab, "Second", "TV")];
  lab.controls.append(pictureChooser(editor));
  const save = lab.button(`Save ${PAINT_FILE}`, () => saveArray(PAINT_FILE, lab.scene.paint));
  const note = make(
    "p",
    {},
    `Paint and pictures are not in the address. The Python reads them from ${PAINT_FILE}.`,
  );
  lab.buttons.before(note);
  const showCode = codeFold(lab);
  // JupyterLab's address is its own.
  const remember = lab.options.live
    ? () => {}
    : bindAddress(editor, { ...scanner, ...sides[0].settings, ...sides[1].settings });

  return function* () {
    const { scene } = lab;
    const [views, range, noise, axis] = Object.values(scanner).map((control) => control.value);
    const chosen = sides.map((side) => side.chosen());
    remember();
    save.hidden = note.hidden = !scene.painted;
    const calls = chosen.map(({ method, control }) => method.python(control.value));
    showCode(script(scene, { views, range, noise, axis }, calls));
    chosen.forEach(({ name }, k) => {
      results[k].rename(name);
      errors[k].rename(`${name} minus object`);
    });

    const scan = scene.scan(evenViews(views, radians(range)), noise / 100, axis);
    const [truth, [black, white]] = [scene.image, editor.limits];
    const quarter = (white - black) / 4;
    editor.draw();
    const upwards = scan.data.map(
      (_, k) => scan.data[(views - 1 - Math.floor(k / BINS)) * BINS + (k % BINS)],
    );
    sinogram.image(upwards, ...greyScale(scan.data), BINS);
    const runs = chosen.map(({ method, control }) => method.run(scan, control.value));
    /** @type {(Values | undefined)[]} The iterates that have not been drawn yet */
    const fresh = [];
    const scores = ["", ""];
    let working = true;
    function show() {
      fresh.splice(0).forEach((image, k) => {
        if (!image) return;
        results[k].image(image, black, white);
        errors[k].image(add(image.slice(), -1, truth), -quarter, quarter);
        scores[k] = `${chosen[k].name} ${percent(relativeError(image, truth))}`;
      });
      lab.readout.textContent = `Errors: ${scores.join(", ")}${working ? " (still iterating)" : ""}.`;
    }
    while (working) {
      let moved = false;
      for (const [k, run] of runs.entries()) {
        yield "midway";
        const image = run.next().value;
        if (image) [fresh[k], moved] = [image, true];
      }
      working = moved;
      yield show;
    }
  };
}
