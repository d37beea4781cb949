// What a reader has changed in a lab: the steps to undo, and a copy that outlives the page.

/**
 * A part of a lab's state. `save` gives a value for JSON. `load` takes one back, and throws if
 * `save` could not have given it.
 * @typedef {{save: () => unknown, load: (saved: any) => void}} Part
 */
/** @typedef {{read: () => string | null, write: (state: string) => void}} Store */

// Chosen by hand. A step with paint takes 90 kB.
const MOST_STEPS = 200;

/** Refuse a saved value that fails a test. @param {unknown} isSound */
export function ensure(isSound) {
  if (!isSound) throw new Error("the saved state is damaged");
}

/**
 * The tab's own storage, which lasts through a reload and Back. Each address has its own entry, so
 * that a link to the playground is not overruled by what was drawn under another.
 * @param {string} name
 * @returns {Store}
 */
export function tabStore(name) {
  const key = () => `radonlib ${name} ${location.pathname}${location.search}`;
  let last = key();
  return {
    read() {
      try {
        return sessionStorage.getItem(key());
      } catch {
        // Storage is blocked. The reader is told when there is something to lose.
        return null;
      }
    },
    write(state) {
      if (last !== key()) sessionStorage.removeItem(last);
      last = key();
      sessionStorage.setItem(last, state);
    },
  };
}

/** Its events are "load" when it has set the parts, "step" when `state` has changed, and "reset". */
export class Memory extends EventTarget {
  /** @type {Part[]} */
  #parts = [];
  /** @type {unknown[]} */
  #start = [];
  /** @type {string[]} */
  #steps = [];
  #at = 0;

  /** Add a part, whose present value is the one that `reset` goes back to. @param {Part} part */
  keep(part) {
    this.#parts.push(part);
    this.#start.push(part.save());
  }

  /** The present step, as text. */
  get state() {
    return this.#steps[this.#at];
  }

  get canUndo() {
    return this.#at > 0;
  }

  get canRedo() {
    return this.#at < this.#steps.length - 1;
  }

  /** Take the first step, from a saved state if there is one. Returns false if that is damaged. @param {string | null} saved */
  begin(saved) {
    this.#steps = [this.#save()];
    try {
      if (saved) this.#load(saved);
    } catch {
      this.#load(this.state);
      return false;
    }
    this.#steps = [this.#save()];
    return true;
  }

  /** Make a step of whatever has changed since the last. */
  commit() {
    const state = this.#save();
    if (state === this.state) return;
    this.#steps = [...this.#steps.slice(0, this.#at + 1), state].slice(-MOST_STEPS);
    this.#at = this.#steps.length - 1;
    this.dispatchEvent(new Event("step"));
  }

  undo() {
    this.commit();
    if (this.canUndo) this.#goTo(this.#at - 1);
  }

  redo() {
    if (this.canRedo) this.#goTo(this.#at + 1);
  }

  reset() {
    this.adopt(JSON.stringify(this.#start));
    this.dispatchEvent(new Event("reset"));
  }

  /** Make a step to a given state. @param {string} state */
  adopt(state) {
    this.#load(state);
    this.commit();
  }

  /** @param {number} step */
  #goTo(step) {
    this.#at = step;
    this.#load(this.state);
    this.dispatchEvent(new Event("step"));
  }

  #save() {
    return JSON.stringify(this.#parts.map((part) => part.save()));
  }

  /** @param {string} state */
  #load(state) {
    const values = JSON.parse(state);
    ensure(Array.isArray(values) && values.length === this.#parts.length);
    this.#parts.forEach((part, k) => part.load(values[k]));
    this.dispatchEvent(new Event("load"));
  }
}
