"""A person and their amplifier in a process of their own, joined to the keyboard by LSL alone.

They type the text in the first argument, but their first key is a slip: the one in the second.
A line on standard input sets the amplifier's state: "loose" for four flat electrodes, "off" for no EEG, or "sound".
"""

import json
import select
import sys
import time

import numpy as np

import drugging
from drugging.stream import Stream
from plotcnn.keyboard.simulation.drugged_person import DruggedPerson
from plotcnn.live.amplifiers.lsl import KEYBOARD, load_lsl

text, slip = sys.argv[1:]
lsl = load_lsl(False)
markers = lsl.StreamInlet(lsl.resolve_streams(60, name=KEYBOARD)[0])
markers.open_stream(60)
channels = ["<b>Fz</b>", "Cz", "Pz", "Oz", "PO7", "PO8"]
person = DruggedPerson(Stream(channels, drugging.Settings(boost=5)), text, lsl.local_clock)
info = lsl.StreamInfo("amp", "EEG", len(channels), Stream.sfreq, "float32", "")
info.set_channel_names(channels)
eeg = lsl.StreamOutlet(info)

ends = time.monotonic() + 400
has_typed = False
state = "sound"
while time.monotonic() < ends:
    if select.select([sys.stdin], [], [], 0)[0]:
        state = sys.stdin.readline().strip() or state
    for sample, stamp in zip(*markers.pull_chunk(), strict=True):
        marker = json.loads(sample[0])
        has_typed |= marker.get("chosen") is not None
        if "keys" in marker and "cue" not in marker and not has_typed:
            marker["cue"] = marker["keys"].index(slip)
        person.see(marker, stamp)
    time.sleep(0.02)
    volts, stamps = person.pull()
    if state == "loose":
        volts[:, :4] = 0
    if len(stamps) > 1 and state != "off":
        eeg.push_chunk(np.ascontiguousarray(volts * 1e6, np.float32), stamps)
