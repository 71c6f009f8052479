// What a carer can change before Start and in a pause: the voice, the phrases, the learned words and the history.

import { byId, element, setText } from "./dom.js";
import { voiceFor, voicesFor } from "./speech.js";
import { word } from "./words.js";

/** @import { Memory, Screen, Voice } from "./types.js" */

const SYSTEM = "system";
const LONGEST_PHRASES = 1900; // characters, which is more than all the keys hold, and fits in a message

/** @type {(message: object) => void} */
let send = () => {};
/** @type {Map<string, string>} What each part was last drawn from, so that what a carer is writing is left alone. */
const drawn = new Map();

/** @param {string} id */
function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @param {string} id
 * @param {unknown} content
 */
function hasChanged(id, content) {
  const before = drawn.get(id);
  drawn.set(id, JSON.stringify(content));
  return before !== drawn.get(id);
}

/**
 * @param {Screen} screen
 * @param {boolean} isShown
 */
export function drawSettings(screen, isShown) {
  byId("settings").hidden = !isShown || !screen.voice;
  if (screen.voice) drawVoices(screen, screen.voice);
  if (screen.memory) drawMemory(screen.memory);
}

/**
 * @param {Screen} screen
 * @param {Voice} chosen
 */
function drawVoices(screen, chosen) {
  const choices = voicesFor(screen.languages).map((voice) => [voice.name, voice.name]);
  if (chosen.system) choices.push([word("system_voice", { name: chosen.system }), SYSTEM]);
  const inUse = chosen.system && chosen.name === SYSTEM ? SYSTEM : voiceFor(screen)?.name ?? (chosen.system && SYSTEM);
  if (!inUse) choices.unshift([word(choices.length ? "choose_a_voice" : "no_voice"), ""]);
  if (!hasChanged("voice", [choices, inUse, chosen.rate])) return;
  byId("voice").replaceChildren(...choices.map(([label, name]) => new Option(label, name)));
  field("voice").value = inUse;
  field("rate").value = String(chosen.rate);
}

/** @param {Memory} memory */
function drawMemory(memory) {
  setText("phrases-help", memory.phrases_help);
  if (hasChanged("phrases", [memory.phrases, memory.saves])) {
    field("phrases").value = memory.phrases.join("\n");
    setText("saved", memory.of_the_last_save);
  }
  if (hasChanged("words", memory.words)) {
    const help = element("p", word("words_help"));
    byId("words").replaceChildren(help, ...memory.words.map(removalButton));
  }
  setText("messages", memory.history);
}

/** @param {string} learned */
function removalButton(learned) {
  const button = element("button", `${learned} \u2715`);
  button.ariaLabel = word("remove", { word: learned });
  button.addEventListener("click", () => send({ type: "remove", word: learned }));
  return button;
}

function addName() {
  send({ type: "add", word: field("word").value });
  field("word").value = "";
}

/** @param {(message: object) => void} sender */
export function listenToSettings(sender) {
  send = sender;
  const sendVoice = () => send({ type: "voice", name: field("voice").value, rate: Number(field("rate").value) });
  byId("voice").addEventListener("change", sendVoice);
  byId("rate").addEventListener("change", sendVoice);
  byId("try").addEventListener("click", () => send({ type: "trial" }));
  byId("save-phrases").addEventListener("click", () => {
    send({ type: "phrases", lines: field("phrases").value.slice(0, LONGEST_PHRASES) });
  });
  byId("phrases").addEventListener("input", () => setText("saved", ""));
  byId("add").addEventListener("click", addName);
  byId("word").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) addName();
  });
  byId("erase").addEventListener("click", () => {
    if (confirm(word("erase_question"))) send({ type: "erase" });
  });
}
