// Keep the screen on for someone who touches nothing.

const AGAIN = 20_000; // milliseconds. The browser takes the lock back when the page is hidden or the battery is low

/** @param {(isHeld: boolean) => void} report */
export function keepAwake(report) {
  /** @type {WakeLockSentinel | null} */
  let lock = null;
  async function ask() {
    if (document.hidden || (lock && !lock.released)) return;
    try {
      lock = await navigator.wakeLock.request("screen");
      report(true);
    } catch {
      report(false);
    }
  }
  ask();
  setInterval(ask, AGAIN);
  document.addEventListener("visibilitychange", ask);
  document.addEventListener("click", ask); // Safari gives it only after one
}
