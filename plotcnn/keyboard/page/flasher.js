// Puts each flash onto a frame of the screen, and reports that frame's time. All times are in milliseconds.

/** @import { Flash } from "./types.js" */

const LONGEST_LIT = 100; // a longer flash evokes no larger response
const MOST_A_SECOND = 3; // flashes of one key, as WCAG 2.3.1 allows
const SECOND = 1020; // a little over, since a frame may reach the screen late
const FRAMES_KEPT = 61; // their median gives the screen's period, whatever frames were dropped
const MOST_PUT_OFF = 2; // frames that a flash waits for one that is not late

export class Flasher {
  interval = 200;
  /** @type {Flash | null} */
  #waiting = null;
  #isLit = false;
  #isFlashing = false;
  #lastFlash = -Infinity;
  #lastFrame = NaN;
  #putOff = 0;
  #dropped = 0;
  /** @type {number[]} */
  #periods = [];
  /** @type {Map<number, number[]>} The latest times at which each key was lit. */
  #history = new Map();
  #light;
  #report;

  /**
   * @param {(places: number[]) => void} light Light just these keys.
   * @param {(message: object) => void} report
   */
  constructor(light, report) {
    this.#light = light;
    this.#report = report;
  }

  /** @param {Flash} flash */
  queue(flash) {
    this.#waiting = flash;
  }

  stop() {
    this.#waiting = null;
    this.#isFlashing = false;
    this.#darken();
  }

  /**
   * Call this for every frame.
   * @param {number} time The frame's own.
   * @param {number} now When this call is made.
   */
  frame(time, now) {
    const period = this.#measure(time);
    const elapsed = time - this.#lastFlash + period / 2; // so that each change falls on the nearest frame
    if (this.#isLit) {
      if (elapsed >= Math.min(LONGEST_LIT, this.interval / 2)) this.#darken();
      return;
    }
    const flash = this.#waiting;
    if (!flash || elapsed < this.interval || !flash.lit.every((place) => this.#mayLight(place, time))) return;
    // A call that comes late would miss its frame, and the flash would appear after its stamp.
    if (now - time > period / 2 && this.#putOff++ < MOST_PUT_OFF) return;
    this.#show(flash, time);
    const frameRate = 1000 / period;
    this.#report({ type: "shown", flash: flash.flash, time, frame_rate: frameRate, dropped: this.#dropped });
    this.#dropped = 0;
  }

  /**
   * Count the frames that were dropped before this one, and give the screen's period.
   * @param {number} time
   */
  #measure(time) {
    const step = time - this.#lastFrame;
    this.#lastFrame = time;
    if (step > 0) this.#periods = [...this.#periods.slice(1 - FRAMES_KEPT), step];
    const period = this.#periods.toSorted((a, b) => a - b)[this.#periods.length >> 1] ?? 1000 / 60;
    if (this.#isFlashing) this.#dropped += Math.max(0, Math.round(step / period) - 1);
    return period;
  }

  /**
   * @param {number} place
   * @param {number} time
   */
  #mayLight(place, time) {
    const times = this.#history.get(place) ?? [];
    return times.length < MOST_A_SECOND || time - times[0] > SECOND;
  }

  /**
   * @param {Flash} flash
   * @param {number} time
   */
  #show(flash, time) {
    this.#light(flash.lit);
    for (const place of flash.lit) {
      this.#history.set(place, [...(this.#history.get(place) ?? []), time].slice(-MOST_A_SECOND));
    }
    this.#waiting = null;
    this.#isLit = true;
    this.#isFlashing = true;
    this.#lastFlash = time;
    this.#putOff = 0;
  }

  #darken() {
    if (this.#isLit) this.#light([]);
    this.#isLit = false;
  }
}
