// The page draws what it is told and reports when it did. Every decision is plotcnn's.

import { Connection } from "./connection.js";
import { byId } from "./dom.js";
import { Flasher } from "./flasher.js";
import { lightKeys, placeOf } from "./keys.js";
import { listenToSettings } from "./settings.js";
import { drawSignal } from "./signal.js";
import { allowSound, maySound, ring } from "./sound.js";
import { speak, voiceFor } from "./speech.js";
import { drawLost, drawScreen } from "./view.js";
import { keepAwake } from "./wake_lock.js";
import { takeWords, word } from "./words.js";

/** @import { Message, Screen } from "./types.js" */

const REMARK_LASTS = 30_000; // milliseconds
const RECONNECTING = 3000; // milliseconds for which plotcnn may be gone before the carer is rung for
const WATCHING = 500; // milliseconds between two looks at what the browser can do
const CONTROLS = "button, input, select, summary, textarea";

/** @type {Screen | null} */
let screen = null;
let keysStandStill = false;
let remark = { text: "", time: 0 };
let pointedAt = -1;
let isAwake = true;
let toldAbilities = "";
/** Whether the person would be left with no keyboard, or with their call unanswered, if plotcnn went. */
let isInUse = false;
let lostAt = Infinity;

const connection = new Connection(open, receive, lose);
const flasher = new Flasher(lightKeys, (report) => connection.send(report));

function open() {
  toldAbilities = "";
  tellAbilities();
}

function tellAbilities() {
  const abilities = { type: "abilities", has_voice: Boolean(screen && voiceFor(screen)), may_sound: maySound() };
  if (JSON.stringify(abilities) !== toldAbilities) connection.send(abilities);
  toldAbilities = JSON.stringify(abilities);
}

/** @param {Message} message */
function receive(message) {
  switch (message.type) {
    case "screen":
      if (message.stage !== screen?.stage) point(-1); // it was only left there
      screen = message;
      takeWords(message);
      flasher.stop();
      flasher.interval = 1000 * message.interval;
      keysStandStill = true;
      isInUse = message.calling || (["calibration", "typing"].includes(message.stage) && !message.paused);
      lostAt = Infinity;
      ring(message.calling ? "call" : message.alarm ? "fault" : null);
      tellAbilities();
      draw();
      break;
    case "flash":
      keysStandStill = false;
      if (!document.hidden) flasher.queue(message);
      break;
    case "stop":
      flasher.stop();
      break;
    case "signal":
      drawSignal(message.electrodes);
      break;
    case "speak":
      if (screen) speak(message.text, screen, () => connection.send({ type: "unspoken" }));
      break;
    case "end":
      isInUse = false;
      break;
  }
}

/** @param {boolean} isElsewhere */
function lose(isElsewhere) {
  flasher.stop();
  keysStandStill = false;
  if (isElsewhere) isInUse = false;
  if (!isInUse) ring(null);
  lostAt = Math.min(lostAt, performance.now());
  drawLost(word(isElsewhere ? "elsewhere" : "lost"), isInUse);
}

function watch() {
  tellAbilities();
  if (isInUse && performance.now() - lostAt > RECONNECTING) ring(screen?.calling ? "call" : "fault");
}

function answer() {
  if (lostAt === Infinity) return connection.send({ type: "answer" });
  isInUse = false;
  ring(null);
  byId("answer").hidden = true;
}

function draw() {
  const own = [performance.now() - remark.time < REMARK_LASTS ? remark.text : "", isAwake ? "" : word("may_sleep")];
  if (screen && keysStandStill) drawScreen(screen, own);
}

/**
 * While keys flash, this waits for the next screen.
 * @param {string} text
 */
function tellCarer(text) {
  remark = { text, time: performance.now() };
  draw();
}

/** @param {number} time */
function frame(time) {
  flasher.frame(time, performance.now());
  requestAnimationFrame(frame);
}

function togglePause() {
  flasher.stop();
  connection.send({ type: "pause", paused: !screen?.paused });
}

function copyText() {
  navigator.clipboard.writeText(screen?.text ?? "").then(
    () => tellCarer(word("copied")),
    () => tellCarer(word("not_copied")),
  );
}

/**
 * The space bar pauses, unless a control has the focus and so a use of its own for it.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
  const isForAControl = event.target instanceof Element && event.target.matches(CONTROLS);
  if (event.code !== "Space" || isForAControl || byId("pause").hasAttribute("disabled")) return;
  event.preventDefault();
  if (event.type === "keydown" && !event.repeat) togglePause();
}

/**
 * A button that was clicked would keep the focus, and the space bar would press it again instead of pausing.
 * @param {MouseEvent} event
 */
function letGoOfButton(event) {
  const wasByPointer = event.detail > 0;
  if (wasByPointer && event.target instanceof HTMLButtonElement && !event.target.closest("#settings")) {
    event.target.blur();
  }
}

/** @param {number} place */
function point(place) {
  if (place === pointedAt || !screen?.simulated) return;
  pointedAt = place;
  connection.send({ type: "point", on_key: place >= 0, place: Math.max(0, place) });
}

byId("start").addEventListener("click", () => connection.send({ type: "start" }));
byId("anyway").addEventListener("click", () => connection.send({ type: "start" }));
byId("check-first").addEventListener("click", () => connection.send({ type: "check" }));
byId("calibrate").addEventListener("click", () => connection.send({ type: "calibrate" }));
byId("answer").addEventListener("click", answer);
byId("pause").addEventListener("click", togglePause);
byId("copy").addEventListener("click", copyText);
byId("full").addEventListener("click", () => {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
});
document.addEventListener("click", letGoOfButton);
document.addEventListener("keydown", onKey);
document.addEventListener("keyup", onKey);
document.addEventListener("pointerdown", (event) => point(placeOf(event.target)));
document.addEventListener("pointermove", (event) => point(placeOf(event.target)));
document.documentElement.addEventListener("mouseleave", () => point(-1));
document.addEventListener("visibilitychange", () => {
  flasher.stop();
  connection.sendVisibility();
});
// These come before a button's own listener, so that plotcnn knows that the page may speak when it is asked to.
for (const kind of ["click", "keydown"]) {
  document.addEventListener(kind, () => {
    allowSound();
    tellAbilities();
  }, { capture: true });
}
globalThis.speechSynthesis?.addEventListener("voiceschanged", draw);
listenToSettings((message) => connection.send(message));
keepAwake((isHeld) => {
  isAwake = isHeld;
  draw();
});
setInterval(watch, WATCHING);
requestAnimationFrame(frame);
