// The signal check: each electrode's trace, and its verdict in words.

import { byId, element, setText } from "./dom.js";
import { translated, word } from "./words.js";

/** @import { Electrode } from "./types.js" */

const SVG = "http://www.w3.org/2000/svg";
const RANGE = 50; // microvolts from the middle of a trace to its edge
const FRESH = 3000; // milliseconds. Traces come four times a second

let staleness = 0;

/** @param {Electrode[]} electrodes */
export function drawSignal(electrodes) {
  clearTimeout(staleness);
  staleness = setTimeout(forgetSignal, FRESH);
  byId("electrodes").replaceChildren(...electrodes.map(row));
  const bad = electrodes.filter((electrode) => electrode.bad).length;
  setText("summary", bad ? word("bad_electrodes", { bad, all: electrodes.length }) : word("traces", { range: RANGE }));
}

/** An old trace says nothing of the contact now. */
export function forgetSignal() {
  if (byId("electrodes").children.length === 0) return;
  clearTimeout(staleness);
  byId("electrodes").replaceChildren();
  setText("summary", "");
}

/** @param {Electrode} electrode */
function row(electrode) {
  const line = document.createElementNS(SVG, "polyline");
  const heights = electrode.trace.map((value) => -Math.max(-RANGE, Math.min(RANGE, value)));
  line.setAttribute("points", heights.map((height, index) => `${index},${height}`).join(" "));
  const trace = document.createElementNS(SVG, "svg");
  trace.setAttribute("viewBox", `0 ${-RANGE - 2} ${Math.max(1, heights.length - 1)} ${2 * RANGE + 4}`);
  trace.setAttribute("preserveAspectRatio", "none");
  trace.append(line);

  const made = element("div");
  made.className = electrode.bad ? "electrode bad" : "electrode";
  made.append(element("b", electrode.name), trace, element("span", translated(electrode.verdict)));
  return made;
}
