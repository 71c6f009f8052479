// Have the browser read a message aloud, with a voice that is on this computer and speaks the language.

/** @import { Screen } from "./types.js" */

const BEGINS_WITHIN = 4000; // milliseconds. Some browsers neither speak nor report an error

globalThis.speechSynthesis?.getVoices(); // some browsers load their voices only when first asked

/**
 * The other voices would send the person's words to the browser's maker. If the language is unknown, any may fit.
 * @param {string[]} languages
 */
export function voicesFor(languages) {
  const local = globalThis.speechSynthesis?.getVoices().filter((voice) => voice.localService) ?? [];
  return local.filter((voice) => !languages.length || languages.includes(voice.lang.split(/[-_]/)[0].toLowerCase()));
}

/**
 * The carer's choice, or else the system's own. Safari calls every voice the default, and lists jokes among the first.
 * Then it is a plain voice, and one with the reader's own accent if there is one.
 * @param {Screen} screen
 */
export function voiceFor(screen) {
  const voices = voicesFor(screen.languages);
  const chosen = voices.find((voice) => voice.name === screen.voice?.name);
  if (chosen || !screen.languages.length) return chosen;
  const plain = voices.filter((voice) => !screen.voice?.jokes.includes(voice.name));
  const defaults = plain.filter((voice) => voice.default);
  if (defaults.length === 1) return defaults[0];
  return plain.find((voice) => voice.lang === navigator.language) ?? plain.at(0);
}

/**
 * @param {string} text
 * @param {Screen} screen
 * @param {() => void} onFailure
 */
export function speak(text, screen, onFailure) {
  const voice = voiceFor(screen);
  if (!voice) return onFailure();
  const utterance = new SpeechSynthesisUtterance(text.replace(/[<>[\]]/g, " ")); // some voices obey markup
  utterance.voice = voice;
  utterance.lang = voice.lang;
  utterance.rate = screen.voice?.rate ?? 1;
  const fail = () => {
    clearTimeout(waiting);
    utterance.onerror = null;
    speechSynthesis.cancel();
    onFailure();
  };
  const waiting = speechSynthesis.speaking ? 0 : setTimeout(fail, BEGINS_WITHIN);
  utterance.onstart = () => clearTimeout(waiting);
  utterance.onerror = fail;
  speechSynthesis.speak(utterance);
}
