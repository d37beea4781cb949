// Tikhonov's method and LARK in the Krylov subspace of the data, as in rl.lark(engine="krylov").

import { add, blank, blurred, dot, linspace, norm } from "./grid.js";
import { project, transpose } from "./projector.js";
/** @import {Scan, Values} from "./grid.js" */

// As in radonlib: a new direction this much shorter than ‖A‖ is rounding, and a solution has
// settled when the last third of the steps has changed it by less than TOLERANCE.
const [EXHAUSTED, TOLERANCE] = [1e-6, 1e-2];
// The share of a pixel that a Gaussian with a deviation of half a pixel moves by −2 to 2 pixels.
const MOLLIFIER = [0.00135, 0.157305, 0.68269, 0.157305, 0.00135];
// A rule for the mean over 0 < u < 1, with nodes that crowd towards both ends: the trapezium rule in
// s, where u = 1 / (1 + exp(−s)).
const STRIDE = 0.5;
const NODES = linspace(-16, 16, 32 / STRIDE + 1).map((s) => 1 / (1 + Math.exp(-s)));

/** @type {(values: Values, factor: number) => Values} */
const scaled = (values, factor) => add(new Float32Array(values.length), factor, values);

/**
 * The bidiagonalisation of Golub and Kahan, A Q = W B. After k steps the orthonormal columns of Q span
 * Aᵀg, (AᵀA)Aᵀg, ..., and there AᵀA is the tridiagonal matrix T = BᵀB.
 */
export class Subspace {
  /** @type {Values[]} The columns of Q */
  #vectors = [];
  /** @type {number[]} The diagonal of B */
  #alpha = [];
  /** @type {number[]} The entries below it */
  #beta = [];
  #angles;
  /** The last column of W. */
  #w;
  /** The next column of Q, times its α. */
  #next;
  /** ‖Aᵀg‖ */
  #first;

  /** @param {Scan} scan */
  constructor({ data, angles }) {
    this.#angles = angles;
    this.#w = scaled(data, 1 / (norm(data) || 1));
    this.#next = transpose(this.#w, angles);
    this.#first = norm(data) * norm(this.#next);
    this.isComplete = this.#first === 0;
  }

  get steps() {
    return this.#vectors.length;
  }

  /** Add one vector, for one projection and one transpose. */
  step() {
    if (this.isComplete) return;
    const alpha = norm(this.#next);
    const q = scaled(this.#next, 1 / alpha);
    const w = add(project(q, this.#angles), -alpha, this.#w);
    const beta = norm(w);
    this.#w = scaled(w, 1 / (beta || 1));
    this.#vectors.push(q);
    this.#alpha.push(alpha);
    this.#beta.push(beta);

    this.#next = add(transpose(this.#w, this.#angles), -beta, q);
    for (const known of this.#vectors) add(this.#next, -dot(known, this.#next), known);
    this.isComplete = Math.min(beta, norm(this.#next)) <= EXHAUSTED * Math.max(...this.#alpha);
  }

  /** The minimum of ‖Af − g‖² + weight ‖f‖² in the subspace. @param {number} weight */
  tikhonov(weight) {
    return this.#expand(this.#solve(weight, this.steps));
  }

  /** LARK with the arctan filter. The threshold τ is a share of the largest singular value. @param {number} tau */
  lark(tau) {
    return blurred(this.#expand(this.#meanSolution(tau, this.steps)), MOLLIFIER);
  }

  /** Tell whether both methods have settled. @param {number} weight @param {number} tau */
  hasSettled(weight, tau) {
    const [earlier, latest] = [Math.floor((2 * this.steps) / 3), this.steps].map((steps) => [
      this.#solve(weight, steps),
      this.#meanSolution(tau, steps),
    ]);
    return latest.every((y, method) => {
      const change = y.map((value, k) => value - (earlier[method][k] ?? 0));
      return Math.hypot(...change) <= TOLERANCE * Math.hypot(...y);
    });
  }

  /** The entry of T between rows k − 1 and k. @param {number} k */
  #beside(k) {
    return k ? this.#alpha[k] * this.#beta[k - 1] : 0;
  }

  /** The pivots of Gaussian elimination on the first rows of T + shift I. @param {number} shift @param {number} steps */
  #pivots(shift, steps) {
    const pivots = new Float64Array(steps);
    for (let k = 0; k < steps; k++) {
      const diagonal = this.#alpha[k] ** 2 + this.#beta[k] ** 2 + shift;
      pivots[k] = diagonal - (k ? this.#beside(k) ** 2 / pivots[k - 1] : 0);
    }
    return pivots;
  }

  /** Tikhonov's coordinates y in Q, from (T + weight I) y = ‖Aᵀg‖ e₁. @param {number} weight @param {number} steps */
  #solve(weight, steps) {
    const [pivots, y] = [this.#pivots(weight, steps), new Float64Array(steps)];
    for (let k = 0; k < steps; k++)
      y[k] = (k ? -this.#beside(k) * y[k - 1] : this.#first) / pivots[k];
    for (let k = steps - 1; k > 0; k--) y[k - 1] -= (this.#beside(k) * y[k]) / pivots[k - 1];
    return y;
  }

  /**
   * LARK's coordinates. Its filter (σ/t) arctan(t/σ) is the mean of Tikhonov's, σ² / (σ² + u²t²), over
   * 0 < u < 1, so no singular vectors are needed.
   * @param {number} tau
   * @param {number} steps
   */
  #meanSolution(tau, steps) {
    const [square, mean] = [tau ** 2 * this.#largestEigenvalue(), new Float64Array(steps)];
    for (const u of NODES) {
      this.#solve(u ** 2 * square, steps).forEach((y, k) => (mean[k] += STRIDE * u * (1 - u) * y));
    }
    return mean;
  }

  /** That of T, by bisection: x lies above it if all the pivots of T − x I are negative. */
  #largestEigenvalue() {
    let [low, high] = [0, (Math.max(0, ...this.#alpha) + Math.max(0, ...this.#beta)) ** 2];
    while (high - low > 1e-9 * high) {
      const middle = (low + high) / 2;
      if (this.#pivots(-middle, this.steps).every((pivot) => pivot < 0)) high = middle;
      else low = middle;
    }
    return high;
  }

  /** Q times some coordinates. @param {Float64Array} coordinates */
  #expand(coordinates) {
    return this.#vectors.reduce((image, q, k) => add(image, coordinates[k], q), blank());
  }
}
