"""How well the keyboard's markers tell when the keys lit, in a real browser, alone and beside a busy process.

A watcher in the page notes the time of day at which each flash's frame has been rendered. That owes nothing to the
round trips by which plotcnn sets the page's clock. It cannot see the screen itself, which takes a photodiode.
Any arguments go to the keyboard, such as `--predictor neural`.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from threading import Event, Thread
from typing import Any

import numpy as np

from plotcnn.live.amplifiers.lsl import KEYBOARD, load_lsl
from tests.support.browser import browser, keyboard

SECONDS = 60
MOST_SPREAD = 5.0  # milliseconds
MOST_LATE = 50.0  # milliseconds
PHRASE = "the quick brown fox jumps over the lazy dog and runs far away from the farm"
# A message that is posted while a frame is being made is delivered once that frame has been rendered.
WATCHER = """
window.rendered = [];
const channel = new MessageChannel();
channel.port1.onmessage = () => rendered.push(performance.timeOrigin + performance.now());
let wasLit = false;
new MutationObserver(() => {
  const isLit = document.querySelector(".key.lit") !== null;
  if (isLit && !wasLit) channel.port2.postMessage(0);
  wasLit = isLit;
}).observe(document, { subtree: true, attributes: true });
"""


def listen(lsl: Any, heard: list[tuple[float, float]], done: Event) -> None:
    """Note each flash's stamp, and when its marker arrived."""
    inlet = lsl.StreamInlet(lsl.resolve_streams(10, name=KEYBOARD)[0])
    inlet.open_stream(10)
    while not done.is_set():
        sample, stamp = inlet.pull_sample(0.2)
        if stamp and "lit" in json.loads(sample[0]):
            heard.append((stamp, lsl.local_clock()))


def measure(run: Path, out: Path, *, busy: bool) -> None:
    """Type for a while, and print the errors."""
    lsl = load_lsl(False)
    heard: list[tuple[float, float]] = []
    done = Event()
    with ExitStack() as stack:
        flags = ["--simulate", "--boost", 1, "--text", PHRASE, "--start", "--out", out, *sys.argv[1:]]
        _, address = stack.enter_context(keyboard(run, *flags))
        page = stack.enter_context(browser()).new_page()
        if busy:
            hog = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(hog.kill)
        listener = Thread(target=listen, args=(lsl, heard, done))
        listener.start()
        page.add_init_script(WATCHER)
        page.goto(address)
        page.wait_for_selector(".lit", timeout=0)
        page.wait_for_timeout(1000 * SECONDS)
        done.set()
        listener.join()
        rendered = np.array(page.evaluate("rendered")) / 1000 + lsl.local_clock() - time.time()
        frames = page.text_content("#remarks p:last-child")

    stamps, arrivals = np.transpose(heard)
    errors = 1000 * (rendered[np.abs(rendered - stamps[:, None]).argmin(axis=1)] - stamps)
    delays = 1000 * (arrivals - stamps)
    spread = f"{errors.std():.2f} ms, which is {errors.std() / MOST_SPREAD:.2f} of the limit"
    latest = f"{delays.max():.1f} ms, which is {delays.max() / MOST_LATE:.2f} of the limit"
    print(f"{'Beside a busy process' if busy else 'Alone'}, over {len(stamps)} flashes. {frames}")
    print(f"  Rendered {errors.mean():.1f} ms after the stamp, with a standard deviation of {spread}.")
    print(f"  The marker arrived after a median of {np.median(delays):.1f} ms, and at most {latest}.")


if __name__ == "__main__":
    import drugging
    import plotcnn

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        plotcnn.train(drugging.drug(drugging.Settings(flash_interval=0.2))).save(folder / "run")
        measure(folder / "run", folder / "alone", busy=False)
        measure(folder / "run", folder / "busy", busy=True)
