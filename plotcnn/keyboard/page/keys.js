// The grid of keys.

import { byId, element } from "./dom.js";

/** @import { Screen } from "./types.js" */

/** @param {Screen} screen */
export function drawKeys(screen) {
  const grid = byId("keys");
  grid.dir = screen.direction;
  // The cells are kept from screen to screen, so that the pointer stays over the same one.
  if (grid.children.length !== screen.keys.length) grid.replaceChildren(...screen.keys.map(() => element("div")));
  screen.keys.forEach((key, place) => {
    const cell = /** @type {HTMLElement} */ (grid.children[place]);
    cell.className = `key ${key.action}`;
    cell.classList.toggle("named", key.name === " ");
    cell.classList.toggle("cue", place === screen.cue);
    cell.style.gridArea = `${key.row + 1} / ${key.column + 1}`;
    cell.style.setProperty("--length", String(Math.max(2, key.label.length)));
    cell.style.setProperty("--word", String(Math.max(2, ...key.label.split(" ").map((word) => word.length))));
    const label = element("span", key.label);
    label.dir = "auto";
    cell.replaceChildren(label);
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
