// Draw a whole screen. This never happens while keys flash, so nothing but a flash can catch the person's eye.

import { byId, element, setText } from "./dom.js";
import { drawKeys } from "./keys.js";
import { drawWhy } from "./why.js";

/** @import { Screen } from "./types.js" */

const SIMULATED =
  "The EEG is simulated. Once typing has begun, the simulated person watches the key under the pointer.";
const PAUSING = "The space bar pauses the keyboard.";

/**
 * @param {Screen} screen
 * @param {string} remark The page's own, for the carer.
 */
export function drawScreen(screen, remark) {
  const hasBegun = screen.stage === "calibration" || screen.stage === "typing";
  const showsKeys = hasBegun && !screen.hold;
  const classes = {
    typing: showsKeys,
    calibrating: screen.stage === "calibration",
    halted: Boolean(screen.hold),
    resting: screen.resting,
    simulated: screen.simulated,
    photodiode: screen.photodiode,
  };
  for (const [name, applies] of Object.entries(classes)) document.body.classList.toggle(name, applies);

  byId("line").hidden = !hasBegun;
  byId("keys").hidden = !showsKeys;
  byId("check").hidden = showsKeys || screen.stage === "waiting";
  byId("beginning").hidden = hasBegun;
  byId("failure").hidden = !screen.failure;
  byId("patch").hidden = !screen.photodiode;
  byId("pause").toggleAttribute("disabled", !hasBegun);
  byId("copy").toggleAttribute("disabled", !screen.text);
  byId("start").toggleAttribute("disabled", Boolean(screen.hold));

  setText("text", screen.stage === "calibration" ? screen.status : screen.text);
  setText("headline", screen.hold || screen.headline || "Check the electrodes, then press Start.");
  setText("failure", screen.failure);
  setText("notice", screen.notice);
  setText("pause", screen.paused ? "Go on" : "Pause");
  drawKeys(screen);
  drawWhy(screen.why);
  const remarks = [remark, ...screen.notes, screen.simulated ? SIMULATED : "", hasBegun ? PAUSING : "", screen.frames];
  byId("remarks").replaceChildren(...remarks.filter(Boolean).map((text) => element("p", text)));
}

/**
 * The text stays, so that it can still be read and copied.
 * @param {string} reason
 */
export function drawLost(reason) {
  document.body.classList.add("halted");
  document.body.classList.remove("typing");
  byId("keys").hidden = true;
  byId("check").hidden = true;
  byId("pause").toggleAttribute("disabled", true);
  setText("headline", reason);
}
