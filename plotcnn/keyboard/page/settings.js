// What a carer can change before Start and in a pause: the voice, the phrases, the learned words and the history.

import { byId, element, setText } from "./dom.js";
import { voiceFor, voicesFor } from "./speech.js";

/** @import { Memory, Screen, Voice } from "./types.js" */

const SYSTEM = "system";
const LONGEST_PHRASES = 1500; // characters, which is more than all the keys hold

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
  if (chosen.system) choices.push([`This computer's ${chosen.system}`, SYSTEM]);
  const inUse = chosen.system && chosen.name === SYSTEM ? SYSTEM : voiceFor(screen)?.name ?? (chosen.system && SYSTEM);
  if (!inUse) choices.unshift([choices.length ? "Choose a voice" : "There is no voice", ""]);
  if (!hasChanged("voice", [choices, inUse, chosen.rate])) return;
  byId("voice").replaceChildren(...choices.map(([label, name]) => new Option(label, name)));
  field("voice").value = inUse;
  field("rate").value = String(chosen.rate);
}

/** @param {Memory} memory */
function drawMemory(memory) {
  setText("phrases-help", `One on each line, and ${memory.most_phrases} at most. The first two are for yes and no.`);
  if (hasChanged("phrases", memory.phrases)) field("phrases").value = memory.phrases.join("\n");
  if (hasChanged("words", memory.words)) {
    const help = element("p", "Press a word to remove it. Add a name with its capitals.");
    byId("words").replaceChildren(help, ...memory.words.map(removalButton));
  }
  setText("messages", `Messages kept: ${memory.messages}. The recordings of the sittings hold them too.`);
  byId("erase").toggleAttribute("disabled", !memory.messages);
}

/** @param {string} word */
function removalButton(word) {
  const button = element("button", `${word} \u2715`);
  button.ariaLabel = `Remove ${word}`;
  button.addEventListener("click", () => send({ type: "remove", word }));
  return button;
}

/** @param {(message: object) => void} sender */
export function listenToSettings(sender) {
  send = sender;
  const sendVoice = () => send({ type: "voice", name: field("voice").value, rate: Number(field("rate").value) });
  byId("voice").addEventListener("change", sendVoice);
  byId("rate").addEventListener("change", sendVoice);
  byId("try").addEventListener("click", () => send({ type: "trial" }));
  byId("save-phrases").addEventListener("click", () => {
    drawn.delete("phrases"); // so that what did not fit is seen to have gone
    send({ type: "phrases", lines: field("phrases").value.slice(0, LONGEST_PHRASES) });
  });
  byId("add").addEventListener("click", () => {
    send({ type: "add", word: field("word").value });
    field("word").value = "";
  });
  byId("erase").addEventListener("click", () => {
    if (confirm("Erase every message that has been spoken? This cannot be undone.")) send({ type: "erase" });
  });
}
