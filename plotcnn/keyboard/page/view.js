// Draw a whole screen. This never happens while keys flash, so nothing but a flash can catch the person's eye.

import { byId, element, setText } from "./dom.js";
import { drawKeys } from "./keys.js";
import { drawSettings } from "./settings.js";
import { forgetSignal } from "./signal.js";
import { drawWhy } from "./why.js";
import { word } from "./words.js";

/** @import { Screen } from "./types.js" */

const BUTTONS = { start: "start", check: "check-first", calibrate: "calibrate" };

/**
 * @param {Screen} screen
 * @param {string[]} own The page's own warnings for the carer.
 */
export function drawScreen(screen, own) {
  const hasBegun = screen.stage === "calibration" || screen.stage === "typing";
  const showsKeys = hasBegun && !screen.hold;
  const offersACheck = hasBegun && screen.paused && screen.advice === "check";
  const classes = {
    typing: showsKeys,
    calibrating: screen.stage === "calibration",
    halted: Boolean(screen.hold),
    ringing: screen.alarm || screen.calling,
    resting: screen.resting && showsKeys,
    simulated: screen.simulated,
    photodiode: screen.photodiode,
  };
  for (const [name, applies] of Object.entries(classes)) document.body.classList.toggle(name, applies);

  byId("line").hidden = !hasBegun && !screen.text;
  byId("keys").hidden = !showsKeys;
  byId("large").hidden = !screen.shows_unspoken;
  byId("check").hidden = showsKeys || screen.shows_unspoken || screen.stage === "waiting";
  byId("beginning").hidden = hasBegun && !offersACheck;
  byId("failure").hidden = !screen.failure;
  byId("unspoken").hidden = !screen.unspoken || screen.shows_unspoken;
  byId("patch").hidden = !screen.photodiode;
  if (showsKeys) forgetSignal();

  const headline = screen.calling && (screen.resting || !hasBegun) ? word("calling") : screen.headline;
  setText("headline", screen.hold || headline || word(`advice_${screen.advice}`));
  setText("large", screen.unspoken);
  setText("unspoken", screen.unspoken);
  setText("failure", screen.failure);
  drawText(screen);
  drawButtons(screen, hasBegun);
  drawKeys(screen);
  drawSettings(screen, !hasBegun || screen.paused);
  drawWhy(screen.paused ? null : screen.why);
  drawLines("warnings", [...own, ...screen.notes]);
  const remarks = [word("caution"), screen.simulated ? word("simulated") : "", hasBegun ? word("pausing") : ""];
  drawLines("remarks", [...remarks, screen.frames]);
}

/** @param {Screen} screen */
function drawText(screen) {
  const isCued = screen.stage === "calibration";
  const characters = [...screen.text]; // counted as Python counts them
  byId("text").dir = isCued ? "auto" : screen.direction;
  byId("text").lang = isCued ? screen.locale : screen.languages[0] ?? "";
  setText("spoken", isCued ? "" : characters.slice(0, screen.spoken).join(""));
  setText("new", isCued ? screen.status : characters.slice(screen.spoken).join(""));
}

/**
 * @param {Screen} screen
 * @param {boolean} hasBegun
 */
function drawButtons(screen, hasBegun) {
  byId("pause").toggleAttribute("disabled", !hasBegun);
  byId("copy").toggleAttribute("disabled", !screen.text);
  byId("anyway").hidden = !screen.may_go_on || screen.paused;
  byId("answer").hidden = !screen.alarm && !screen.calling;
  setText("answer", word(screen.calling ? "answer" : "silence"));
  setText("pause", word(screen.paused ? "go_on" : "pause"));
  for (const [advice, id] of Object.entries(BUTTONS)) {
    byId(id).hidden = advice !== "start" && !screen.has_run;
    byId(id).classList.toggle("advised", advice === screen.advice);
    byId(id).toggleAttribute("disabled", Boolean(screen.hold) && !screen.paused);
  }
}

/**
 * @param {string} id
 * @param {string[]} lines
 */
function drawLines(id, lines) {
  byId(id).replaceChildren(...lines.filter(Boolean).map((text) => element("p", text)));
}

/**
 * The text stays, so that it can still be read and copied.
 * @param {string} reason
 * @param {boolean} rings
 */
export function drawLost(reason, rings) {
  document.body.classList.add("halted");
  document.body.classList.remove("typing", "resting");
  document.body.classList.toggle("ringing", rings);
  for (const id of ["keys", "check", "large", "settings", "anyway"]) byId(id).hidden = true;
  byId("answer").hidden = !rings;
  byId("pause").toggleAttribute("disabled", true);
  forgetSignal();
  setText("answer", word("silence"));
  setText("headline", reason);
}
