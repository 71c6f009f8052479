// Have the browser read a sentence aloud, with a voice that is on this computer.

const NO_VOICE =
  "This browser has no voice on this computer, so nothing was spoken. Install one, or try another browser.";
const NEEDS_A_CLICK = "The browser will not speak until someone has clicked on this page once.";

globalThis.speechSynthesis?.getVoices(); // some browsers load their voices only when first asked

/**
 * @param {string} text
 * @param {string} language
 * @param {(problem: string) => void} complain
 */
export function speak(text, language, complain) {
  const voices = globalThis.speechSynthesis?.getVoices();
  // The other voices would send the person's words to the browser's maker.
  const local = voices?.filter((voice) => voice.localService);
  if (!voices || (voices.length && !local.length)) return complain(NO_VOICE);
  const fitting = local.filter((voice) => voice.lang.startsWith(language));
  const utterance = new SpeechSynthesisUtterance(text);
  utterance.lang = language;
  utterance.voice = fitting.find((voice) => voice.default) ?? fitting[0] ?? local[0] ?? null;
  utterance.onerror = (event) => complain(event.error === "not-allowed" ? NEEDS_A_CLICK : NO_VOICE);
  speechSynthesis.speak(utterance);
}
