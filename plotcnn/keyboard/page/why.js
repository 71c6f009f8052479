// The carer's panel: the chosen key's plots beside the runner-up's, painted with the evidence. Its colours are muted.

import { byId, element, setText } from "./dom.js";

/** @import { Why } from "./types.js" */

const FOR = "214 150 50";
const AGAINST = "70 140 205";
const ROLES = ["Chosen", "Runner-up"];
const COLUMN = 2; // pixels of the canvas for each point of a waveform
const HEIGHT = 160; // pixels
const TINT = 0.22; // of the colour, behind the waveform, so that evidence shows where the waveform is near zero too

/** @param {Why | null} why */
export function drawWhy(why) {
  byId("why").hidden = !why;
  if (!why) return;
  const names = why.candidates.map((candidate, rank) => element("span", `${ROLES[rank]}: ${candidate.name}`));
  const rows = why.channels.flatMap((channel, row) => [
    element("span", channel),
    ...why.candidates.map((candidate) => plot(candidate.waveforms[row], candidate.evidence[row])),
  ]);
  byId("plots").replaceChildren(element("span"), ...names, ...rows);
  const legend = `0 to ${why.milliseconds} ms after the flash. Orange speaks for the key, and blue against it.`;
  setText("legend", rows.length ? legend : "");
  setText("sentence", why.sentence);
}

/**
 * @param {number[]} waveform
 * @param {number[]} evidence
 */
function plot(waveform, evidence) {
  const canvas = element("canvas");
  canvas.width = COLUMN * waveform.length;
  canvas.height = HEIGHT;
  const pen = canvas.getContext("2d");
  if (!pen) return canvas;
  const middle = HEIGHT / 2;
  const heights = waveform.map((value) => middle * (1 - 0.94 * value));
  pen.fillStyle = "#1a2028";
  pen.fillRect(0, 0, canvas.width, HEIGHT);
  evidence.forEach((value, point) => {
    const colour = value > 0 ? FOR : AGAINST;
    pen.fillStyle = `rgb(${colour} / ${TINT * Math.abs(value)})`;
    pen.fillRect(COLUMN * point, 0, COLUMN, HEIGHT);
    pen.fillStyle = `rgb(${colour} / ${Math.abs(value)})`;
    pen.fillRect(COLUMN * point, middle, COLUMN, heights[point] - middle);
  });
  pen.strokeStyle = "#939dab";
  pen.lineWidth = 2.5;
  heights.forEach((height, point) => pen.lineTo(COLUMN * (point + 0.5), height));
  pen.stroke();
  return canvas;
}
