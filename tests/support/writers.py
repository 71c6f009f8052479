"""Writers of other programs' formats, from their published layouts, for the readers to be tested against."""

import struct

import h5py
import mne
import numpy as np
import pandas as pd

from tests.support.helpers import arrays, speller

SYMBOLS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"


def events_of(raw):
    """Each flash's sample, code and whether it is a target; and the samples at which letters start."""
    events = mne.find_events(raw, "Flash stim")
    targets = raw.get_data(["Target stim"])[0, events[:, 0]] == 2
    return events[:, 0], events[:, 2] - 2, targets, np.flatnonzero(raw.get_data(["Trial stim"])[0])


def annotated(raw, label=lambda code, target: "Target" if target else "NonTarget"):
    """The EEG alone, with an annotation for each flash; or several, where `label` gives a list."""
    samples, codes, targets, _ = events_of(raw)
    marks = [(s, text) for s, c, t in zip(samples, codes, targets, strict=True) for text in np.atleast_1d(label(c, t))]
    notes = mne.Annotations([sample / raw.info["sfreq"] for sample, _ in marks], 0, [str(text) for _, text in marks])
    raw = raw.copy().pick("eeg").set_annotations(notes)
    raw.info["description"] = None
    return raw


def headset_table(seconds=11):
    """An oddball recording as a Muse would write it."""
    raw = speller().crop(0, seconds)
    eeg, _, labels = arrays(raw)
    table = pd.DataFrame(eeg[:4].T.round(3), columns=["TP9", "AF7", "AF8", "TP10"])
    table.insert(0, "timestamps", (1.7e9 + raw.times).round(3))
    marks = np.where(np.diff(labels, prepend=0) > 0, labels, 0).astype(int)
    return table.assign(**{"Right AUX": eeg[5].round(3), "Marker": marks})


def bci2000_bytes(values, states, parameters, sample_type="int16", padding=3):
    """`values` is (samples, channels); `states` maps a name to its bits and values; the first state starts mid-byte."""
    lines, bit, vectors = [], padding, np.zeros(len(values), dtype=object)
    for name, (bits, content) in states.items():
        lines.append(f"{name} {bits} 0 {bit // 8} {bit % 8}")
        vectors, bit = vectors + (np.asarray(content).astype(int).astype(object) << bit), bit + bits
    width = bit // 8 + 1
    lines = [
        "[ State Vector Definition ] ",
        *lines,
        "[ Parameter Definition ] ",
        *(f"Sect {p} // note" for p in parameters),
    ]
    body = "\r\n" + "\r\n".join(lines) + "\r\n\r\n"
    first = (
        "BCI2000V= 1.1 HeaderLen= {:7d} "
        + f"SourceCh= {values.shape[1]} StatevectorLen= {width} DataFormat= {sample_type}"
    )
    header = (first.format(len(first.format(0)) + len(body)) + body).encode("latin-1")
    rows = zip(values.astype(np.dtype(sample_type).newbyteorder("<")), vectors, strict=True)
    return header + b"".join(row.tobytes() + int(vector).to_bytes(width, "little") for row, vector in rows)


def bci2000_speller(raw, symbols=SYMBOLS, rows=6, labelled=True, extra=()):
    eeg, codes, labels = arrays(raw)
    cells = " ".join(f"%{ord(symbol):02X} %{ord(symbol):02X} 1 % {{ matrix 1 1 x }}" for symbol in symbols)
    parameters = [
        "float SamplingRate= 256Hz 256Hz % %",
        f"list ChannelNames= 8 {' '.join(raw.ch_names[:8])}",
        "floatlist SourceChGain= 8" + " 0.02muV" * 8,
        "string SubjectName= Secret%20Name Name % %",
        f"matrix TargetDefinitions= {len(symbols)} {{ Display Enter Display%20Size Icon Sound }} {cells}",
        f"intlist NumMatrixRows= 1 {rows} 6 0 %",
        f"intlist NumMatrixColumns= 1 {len(symbols) // rows} 6 1 %",
        *extra,
    ]
    phase = 1 + (np.convolve(raw.get_data(["Trial stim"])[0], np.ones(50))[: len(codes)] > 0)
    states = {"StimulusCode": (16, codes), "StimulusType": (1, (labels == 2) & labelled), "PhaseInSequence": (2, phase)}
    return bci2000_bytes(np.rint(eeg.T / 0.02), states, parameters)


def xdf_bytes(raw, jitter=0.002, *, stamps=None, marks=None, marker_rate=0, extra=("AccX", None)):
    """An EEG stream with an extra channel, and a marker stream of text or numbers.

    `stamps` are the EEG's, with NaN for a sample that was lost. `marks` are the markers' stamps and values.
    """

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def header(stream, name, kind, channels, rate, form, desc=""):
        fields = {"name": name, "type": kind, "channel_count": channels, "nominal_srate": rate, "channel_format": form}
        xml = "".join(f"<{tag}>{value}</{tag}>" for tag, value in (fields | {"desc": desc}).items())
        return chunk(2, struct.pack("<I", stream) + f"<info>{xml}</info>".encode())

    def samples(stream, times, payloads):
        rows = b"".join(struct.pack("<Bd", 8, time) + payload for time, payload in zip(times, payloads, strict=True))
        return chunk(3, struct.pack("<IBI", stream, 4, len(times)) + rows)

    eeg = np.vstack([raw.get_data() * 1e6, raw.times if extra[1] is None else extra[1]]).T.astype("<f4")
    desc = "".join(
        f"<channel><label>{name}</label><unit>microvolts</unit></channel>" for name in [*raw.ch_names, extra[0]]
    )
    times = (500 + raw.times if stamps is None else stamps) + np.random.default_rng(0).uniform(
        -jitter, jitter, len(eeg)
    )
    kept = np.isfinite(times)
    moments, values = marks or (500 + raw.annotations.onset, raw.annotations.description)
    is_text = isinstance(values[0], str)
    payloads = [bytes([1, len(value)]) + value.encode() if is_text else struct.pack("<f", value) for value in values]
    parts = [
        b"XDF:" + chunk(1, b"<info><version>1.0</version></info>"),
        header(1, "amp", "EEG", eeg.shape[1], 256, "float32", f"<channels>{desc}</channels>"),
        header(2, "events", "Markers", 1, marker_rate, "string" if is_text else "float32"),
        samples(1, times[kept], [row.tobytes() for row in eeg[kept]]),
        samples(2, moments, payloads),
    ]
    return b"".join(parts)


def write_mat73(path, variables):
    """MATLAB stores its arrays transposed, after a text header of 512 bytes."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            file.create_dataset(name, data=np.atleast_2d(values).T.astype(float), compression="gzip")
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


KEYS = [*"ABCDEFGHIJ", "Sp", "BS"]


def checkerboard(keys, rounds=4, *, dealt=True):
    """In bigP3BCI's layout. Before each round the twelve keys are `dealt` anew into three rows and four columns."""
    rng, lit, targets, samples = np.random.default_rng(0), [], [], []
    for number, key in enumerate(keys):
        for _ in range(rounds):
            board = (rng.permutation(12) if dealt else np.arange(12)).reshape(3, 4)
            for group in rng.permutation(np.array([*board, *board.T], dtype=object)):
                samples.append(512 + 64 * len(samples) + 768 * number)
                lit.append(np.isin(np.arange(12), group))
                targets.append(KEYS.index(key) in group)
    eeg, states = rng.normal(0, 1e-5, (2, samples[-1] + 512)), np.zeros((14, samples[-1] + 512))
    for sample, target, row in zip(samples, targets, lit, strict=True):
        eeg[:, sample + 60 : sample + 110] += 1e-5 * target * np.hanning(50)
        states[:, sample : sample + 16] = np.r_[1, target, row][:, None]
    names = ["EEG_Cz", "EEG_Pz", "StimulusBegin", "StimulusType"]
    names += [f"{key}_{place // 4 + 1}_{place % 4 + 1}" for place, key in enumerate(KEYS)]
    return mne.io.RawArray(np.r_[eeg, states], mne.create_info(names, 256, ["eeg"] * 2 + ["stim"] * 14))


def ov_bytes(raw):
    """A signal stream in blocks of 32 samples, and the annotations as stimulations."""

    def element(name, *content):
        body = b"".join(part if isinstance(part, bytes) else int(part).to_bytes(8, "big") for part in content)
        return (name | 1 << 70).to_bytes(10, "big") + (len(body) | 1 << 28).to_bytes(4, "big") + body

    def chunk(stream, seconds, content):
        start = element(0x093E6A0AC5A9467B, seconds * 2**32)
        return element(
            0x2E60AD1887A29BDF, element(0x30A56D8AB9C12238, stream), start, element(0x8D4B0BE87051265C, content)
        )

    def dimension(size, names):
        labels = (element(0x153E40190227E0, name.encode()) for name in names)
        return element(0xE3C03A7D5141, element(0x1302F736D8438A, size), *labels)

    matrix = element(0x72F5607ED2CBED, dimension(len(raw.ch_names), raw.ch_names), dimension(32, [""] * 32))
    parts = [element(0x0A45DFA3, b"OpenViBE_Stream_File")]
    parts.append(
        chunk(0, 0, element(0x2B395F108ADFAE, element(0x7855DE3748D375, element(0x141C430C37006B, 256)), matrix))
    )
    for start in range(0, raw.n_times - 31, 32):
        values = element(0xB18C10427D098C, (raw.get_data(start=start, stop=start + 32) * 1e6).astype("<f8").tobytes())
        parts.append(chunk(0, start / 256, element(0xCF210102375310, element(0x12066308FBC165, values))))
    for note in raw.annotations:
        one = element(0x6FA5DB4BAC31E9, int(note["description"])), element(0xB866D814DA5374, note["onset"] * 2**32)
        parts.append(chunk(1, 0, element(0xCF210102375310, element(0x6DEABE7FC05A20, element(0x16EAC629FBCAA1, *one)))))
    return b"".join(parts)
