// The grid of keys.

import { byId, element } from "./dom.js";

/** @import { Key, Screen } from "./types.js" */

/** @param {Screen} screen */
export function drawKeys(screen) {
  const grid = byId("keys");
  // The cells are kept from screen to screen, so that the pointer stays over the same one.
  if (grid.children.length !== screen.keys.length) grid.replaceChildren(...screen.keys.map(() => element("div")));
  screen.keys.forEach((key, place) => {
    const cell = /** @type {HTMLElement} */ (grid.children[place]);
    const label = labelOf(key);
    cell.className = `key ${key.action}`;
    cell.classList.toggle("named", key.name === " ");
    cell.classList.toggle("cue", place === screen.cue);
    cell.style.gridArea = `${key.row + 1} / ${key.column + 1}`;
    cell.style.setProperty("--length", String(Math.max(2, label.length)));
    cell.replaceChildren(element("span", label));
  });
}

/** @param {number[]} places */
export function lightKeys(places) {
  [...byId("keys").children].forEach((cell, place) => cell.classList.toggle("lit", places.includes(place)));
  byId("patch").classList.toggle("lit", places.length > 0);
}

/**
 * The place of the key that holds this part of the page, or -1.
 * @param {EventTarget | null} target
 */
export function placeOf(target) {
  const cell = target instanceof Element ? target.closest(".key") : null;
  return cell ? [...byId("keys").children].indexOf(cell) : -1;
}

/**
 * Capitals are easier to tell apart from afar. A letter with no capital of its own stays as it is.
 * @param {Key} key
 */
function labelOf(key) {
  if (key.action === "word") return key.name.trim();
  // A vowel sign or an accent is shown on a dotted circle, which stands for the letter that it joins.
  if (/^\p{M}$/u.test(key.name)) return `\u25cc${key.name}`;
  const name = key.name === " " ? "space" : key.name;
  const capital = name.charAt(0).toUpperCase();
  return capital.length === 1 ? capital + name.slice(1) : name;
}
