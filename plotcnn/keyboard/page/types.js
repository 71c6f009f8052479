// The messages that plotcnn sends. screen.py and link.py make them, and messages.py lists those that go back.

/**
 * @typedef {object} Key
 * @property {string} name What it types, or what it is called.
 * @property {string} label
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
 * @typedef {object} Voice
 * @property {string} name The carer's choice, or "system" for the speech program. It is empty if none was made.
 * @property {number} rate
 * @property {string} system The name of the computer's speech program, if it speaks the language.
 * @property {string[]} jokes The names of voices that are never chosen unasked.
 */

/**
 * @typedef {object} Memory
 * @property {string[]} phrases
 * @property {string} phrases_help
 * @property {number} saves How often the phrases have been saved.
 * @property {string} of_the_last_save What came of that.
 * @property {string[]} words
 * @property {string} history How many messages are kept, and what erasing them leaves.
 */

/**
 * @typedef {object} Screen
 * @property {"screen"} type
 * @property {"waiting" | "check" | "calibration" | "typing"} stage
 * @property {string} headline
 * @property {string} status
 * @property {string} text
 * @property {number} spoken How many of its characters have been said aloud.
 * @property {Key[]} keys
 * @property {number | null} cue
 * @property {boolean} resting
 * @property {Why | null} why
 * @property {string} hold Why nothing flashes, if something is in the way.
 * @property {boolean} paused
 * @property {boolean} alarm Whether to ring because typing has stopped.
 * @property {boolean} calling Whether to ring because the person has asked for someone.
 * @property {boolean} may_go_on Whether a carer can overrule what is in the way.
 * @property {string} failure Why a check or a calibration failed.
 * @property {boolean} has_run
 * @property {"start" | "check" | "calibrate"} advice Which button to press.
 * @property {Voice | null} voice
 * @property {string} unspoken The last message, if nothing could say it.
 * @property {boolean} shows_unspoken Whether it takes the place of the keys.
 * @property {Memory | null} memory
 * @property {string} frames
 * @property {string[]} notes
 * @property {number} interval Seconds from flash to flash.
 * @property {Record<string, string>} words The page's own, by their names.
 * @property {Record<string, string>} verdicts Those on electrodes, by their English.
 * @property {string} locale The code of the language of those.
 * @property {string[]} languages The tags that a voice for it may have.
 * @property {"ltr" | "rtl"} direction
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
/** @typedef {{type: "end"}} End */
/** @typedef {Screen | Signal | Flash | Stop | Speak | Ping | End} Message */

export {};
