// The messages that plotcnn sends. screen.py and link.py make them, and messages.py lists those that go back.

/**
 * @typedef {object} Key
 * @property {string} name What it types, or what it is called.
 * @property {string} action
 * @property {number} row
 * @property {number} column
 */

/**
 * @typedef {object} Candidate
 * @property {string} name
 * @property {number[][]} waveforms One for each channel, from -1 to 1.
 * @property {number[][]} evidence Likewise. It is positive where it speaks for the key.
 */

/**
 * @typedef {object} Why
 * @property {string} sentence
 * @property {string[]} channels
 * @property {number} milliseconds The time of a waveform's last point.
 * @property {Candidate[]} candidates The chosen key and the runner-up.
 */

/**
 * @typedef {object} Screen
 * @property {"screen"} type
 * @property {"waiting" | "check" | "calibration" | "typing"} stage
 * @property {string} headline
 * @property {string} status
 * @property {string} text
 * @property {Key[]} keys
 * @property {number | null} cue
 * @property {boolean} resting
 * @property {Why | null} why
 * @property {string} hold Why nothing flashes, if something is in the way.
 * @property {boolean} paused
 * @property {string} failure Why a calibration failed.
 * @property {string} frames
 * @property {string[]} notes
 * @property {string} notice About flashing light.
 * @property {number} interval Seconds from flash to flash.
 * @property {string} language
 * @property {boolean} simulated
 * @property {boolean} photodiode
 */

/**
 * @typedef {object} Electrode
 * @property {string} name
 * @property {string} verdict
 * @property {boolean} bad
 * @property {number[]} trace In microvolts.
 */

/** @typedef {{type: "signal", electrodes: Electrode[]}} Signal */
/** @typedef {{type: "flash", flash: number, lit: number[]}} Flash */
/** @typedef {{type: "stop"}} Stop */
/** @typedef {{type: "speak", text: string}} Speak */
/** @typedef {{type: "ping", ping: number}} Ping */
/** @typedef {Screen | Signal | Flash | Stop | Speak | Ping} Message */

export {};
