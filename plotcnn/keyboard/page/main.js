// The page draws what it is told and reports when it did. Every decision is plotcnn's.

import { Connection } from "./connection.js";
import { byId } from "./dom.js";
import { Flasher } from "./flasher.js";
import { lightKeys, placeOf } from "./keys.js";
import { drawSignal } from "./signal.js";
import { speak } from "./speech.js";
import { drawLost, drawScreen } from "./view.js";

/** @import { Message, Screen } from "./types.js" */

const REMARK_LASTS = 30_000; // milliseconds

/** @type {Screen | null} */
let screen = null;
let keysStandStill = false;
let remark = { text: "", time: 0 };
let pointedAt = -1;

const connection = new Connection(receive, lose);
const flasher = new Flasher(lightKeys, (report) => connection.send(report));

/** @param {Message} message */
function receive(message) {
  switch (message.type) {
    case "screen":
      if (message.stage !== screen?.stage) point(-1); // it was only left there
      screen = message;
      flasher.stop();
      flasher.interval = 1000 * message.interval;
      keysStandStill = true;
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
      speak(message.text, screen?.language ?? "", tellCarer);
      break;
  }
}

/** @param {string} reason */
function lose(reason) {
  flasher.stop();
  keysStandStill = false;
  drawLost(reason);
}

function draw() {
  if (screen && keysStandStill) drawScreen(screen, performance.now() - remark.time < REMARK_LASTS ? remark.text : "");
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
    () => tellCarer("The text has been copied."),
    () => tellCarer("The browser did not allow copying. Select the text, and copy it by hand."),
  );
}

/**
 * The space bar always pauses, even where a button has the focus.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
  if (event.code !== "Space" || byId("pause").hasAttribute("disabled")) return;
  event.preventDefault();
  if (event.type === "keydown" && !event.repeat) togglePause();
}

/** @param {number} place */
function point(place) {
  if (place === pointedAt || !screen?.simulated) return;
  pointedAt = place;
  connection.send({ type: "point", on_key: place >= 0, place: Math.max(0, place) });
}

byId("start").addEventListener("click", () => connection.send({ type: "start" }));
byId("pause").addEventListener("click", togglePause);
byId("copy").addEventListener("click", copyText);
byId("full").addEventListener("click", () => {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
});
document.addEventListener("keydown", onKey);
document.addEventListener("keyup", onKey);
document.addEventListener("pointerdown", (event) => point(placeOf(event.target)));
document.addEventListener("pointermove", (event) => point(placeOf(event.target)));
document.documentElement.addEventListener("mouseleave", () => point(-1));
document.addEventListener("visibilitychange", () => {
  flasher.stop();
  connection.sendVisibility();
});
requestAnimationFrame(frame);
