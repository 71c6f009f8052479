// Ring for the carer. The sound is one loop that plays by itself, since a hidden page's timers are slowed.

const PITCHES = { call: [880, 660, 880, 660], fault: [520, 520, 520] }; // in Hz, so that the two are told apart
const NOTE = 0.3; // seconds
const LOOP = 2.5; // seconds
const LOUDNESS = 0.6;

const audio = new AudioContext();
/** @type {{kind: string, source: AudioBufferSourceNode} | null} */
let ringing = null;

/** A browser keeps a page silent until someone has clicked it, unless it has been told otherwise. */
export function maySound() {
  return audio.state === "running" || Boolean(navigator.userActivation?.hasBeenActive);
}

/** Call this on a click or a key. */
export function allowSound() {
  audio.resume();
}

/** @param {"call" | "fault" | null} kind */
export function ring(kind) {
  if (kind === (ringing?.kind ?? null)) return;
  ringing?.source.stop();
  ringing = null;
  if (!kind) return;
  const source = new AudioBufferSourceNode(audio, { buffer: tune(PITCHES[kind]), loop: true });
  source.connect(audio.destination);
  source.start();
  audio.resume();
  ringing = { kind, source };
}

/** @param {number[]} pitches */
function tune(pitches) {
  const rate = audio.sampleRate;
  const buffer = audio.createBuffer(1, Math.round(LOOP * rate), rate);
  const samples = buffer.getChannelData(0);
  const length = Math.round(NOTE * rate);
  pitches.forEach((pitch, note) => {
    for (let at = 0; at < length; at++) {
      const swell = Math.sin(Math.PI * at / length);
      samples[note * length + at] = LOUDNESS * swell * Math.sin(2 * Math.PI * pitch * at / rate);
    }
  });
  return buffer;
}
