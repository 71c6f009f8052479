// The page's own words, in the person's language. They come with each screen, from the language's file.

/** @import { Screen } from "./types.js" */

/** @type {Record<string, string>} These two may be needed before the first screen has come. */
let words = {
  lost: "The connection to plotcnn is lost, so nothing is typed. If it has ended, start it again.",
  elsewhere: "The keyboard is open in another window. Close that one to use this one.",
};
/** @type {Record<string, string>} */
let verdicts = {};
let language = "";

/**
 * @param {string} name
 * @param {Record<string, string | number>} [values] For the places in braces.
 */
export function word(name, values = {}) {
  return (words[name] ?? "").replace(/\{(\w+)\}/g, (_, place) => String(values[place]));
}

/** @param {string} verdict On an electrode, in English. */
export function translated(verdict) {
  return verdicts[verdict] ?? verdict;
}

/**
 * Take the screen's words, and put them into the parts of the page that name one.
 * @param {Screen} screen
 */
export function takeWords(screen) {
  if (screen.locale === language) return;
  ({ words, verdicts, locale: language } = screen);
  document.documentElement.lang = language;
  for (const part of document.querySelectorAll("[data-word]")) {
    part.textContent = word(part.getAttribute("data-word") ?? "");
  }
  for (const part of document.querySelectorAll("[data-label]")) {
    part.ariaLabel = word(part.getAttribute("data-label") ?? "");
  }
}
