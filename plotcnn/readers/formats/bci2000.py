"""The reader of BCI2000's .dat files. It is our own, since MNE's drops the gains, the channel names and the labels."""

from pathlib import Path

import numpy as np

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from .. import limits
from ..markers import interpretation
from ..markers.labels import table_of
from ..recording import (
    MICROVOLT,
    Part,
    ReadOptions,
    Recording,
    flash_table,
    labels_from_text,
    lit_columns,
    onsets,
    raw_from,
)
from .bci2000_header import Header, quantity, read_header

_COPY_MODE = "2"


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a BCI2000 file. Each sample is a value for every channel, then the state vector."""
    header = read_header(path)
    frame = np.dtype([("eeg", header.sample_type, (header.channels,)), ("states", "u1", (header.state_bytes,))])
    samples, rest = divmod(path.stat().st_size - header.length, frame.itemsize)
    if rest:
        raise PlotcnnError("is cut short: it ends in the middle of a sample. Copy or download it again.")
    limits.check_shape(header.channels, samples)
    if not header.get("SamplingRate") and not options.sfreq:
        raise PlotcnnError("its header gives no SamplingRate. Give --rate.")
    frames = np.fromfile(path, frame, offset=header.length)
    gains = _channel_column(
        [quantity(gain, "V", MICROVOLT) / MICROVOLT for gain in _stated_values(header, "SourceChGain")], 1, header
    )
    offsets = _channel_column([float(offset) for offset in _stated_values(header, "SourceChOffset")], 0, header)
    names = (header.get("ChannelNames") + [""] * header.channels)[: header.channels]
    raw = raw_from(
        (frames["eeg"].T - offsets) * gains,
        options.sfreq or quantity(header.get("SamplingRate")[0], "Hz"),
        [name or f"Ch{number}" for number, name in enumerate(names, 1)],
    )

    codes, classes, phase, begins = (
        _state(frames["states"], header, name)
        for name in ("StimulusCode", "StimulusType", "PhaseInSequence", "StimulusBegin")
    )
    # With no pause between flashes, only StimulusBegin shows that one code came twice.
    starts = np.union1d(onsets(codes), onsets(begins))
    starts, layout = starts[codes[starts] > 0], _layout(header)
    if options.marker_table or (
        layout is None and not (options.matrix or options.groups)
    ):  # a presentation of stimuli, not a speller
        named = classes.any() and not (options.target or options.non_target or options.marker_table)
        labels = np.where(classes[starts], "target", "nontarget") if named else codes[starts]
        flashes, problem = interpretation.best_flashes([table_of(starts, labels.tolist())], raw.info["sfreq"], options)
        return Recording([Part(raw, flashes, problem=problem)])
    flashes = flash_table(
        starts,
        codes=codes[starts],
        targets=interpretation.is_target(classes[starts], 1, options),
        letter_starts=onsets(phase == 2) if (phase == 2).any() else None,
    )
    if layout and (counts := _state(frames["states"][starts], header, "Targ00")).any():  # a checkerboard speller
        places = [_state(frames["states"][starts], header, f"Targ{n:02d}") - 1 for n in range(1, counts.max() + 1)]
        lit = [row[:number].tolist() for row, number in zip(np.transpose(places), counts, strict=True)]
        # Its board may have empty cells, which are lit too.
        lit = [[place for place in row if 0 <= place < len(layout.symbols)] for row in lit]
        flashes, layout = flashes.assign(**lit_columns(lit, len(layout.symbols))), Layout.by_flash(layout.symbols)
    if layout and header.get("InterpretMode") == [_COPY_MODE]:
        flashes = labels_from_text(flashes, "".join(header.get("TextToSpell")), layout)
    return Recording([Part(raw, flashes)], layout)


def _stated_values(header: Header, name: str) -> list[str]:
    return [] if "auto" in header.get(name) else header.get(name)


def _channel_column(values: list[float], usual: float, header: Header) -> np.ndarray:
    if 0 < len(values) < header.channels:
        raise PlotcnnError(
            f"its header has {len(values)} gains or offsets for {header.channels} channels. Export it again."
        )
    return np.array(values[: header.channels] or [usual], dtype=float)[:, None]


def _state(vectors: np.ndarray, header: Header, name: str) -> np.ndarray:
    """Return a state's value at every sample, or zeros if the file lacks that state."""
    start, bits = header.states.get(name, (0, 0))
    bits, values = min(bits, 32), np.zeros(len(vectors), dtype=np.int64)
    for place, byte in enumerate(range(start // 8, (start + bits + 7) // 8)):
        values |= vectors[:, byte].astype(np.int64) << 8 * place
    return values >> start % 8 & (1 << bits) - 1


def _layout(header: Header) -> Layout | None:
    """Return the speller's matrix, or the first to be shown of nested menus. Codes count rows, then columns."""
    # A row holds what is shown and what is entered. Old versions put a number before them.
    targets = header.get("TargetDefinitions") or [row[1:] for row in header.get("TargetDefinitionMatrix")]
    menu = 0
    if targets and isinstance(targets[0][0], list):
        menu = int((header.get("FirstActiveMenu") or ["1"])[0]) - 1
        targets = targets[menu][0]
    if not targets:
        return None
    rows, columns = (int(header.get(name)[menu]) for name in ("NumMatrixRows", "NumMatrixColumns"))
    if not 2 <= rows * columns <= len(targets):
        raise PlotcnnError(f"its header has {len(targets)} symbols for a {rows} x {columns} matrix. Export it again.")
    symbols = tuple(str(row[1] if len(row) > 1 and row[1] else row[0]) or " " for row in targets)
    places = np.arange(rows * columns).reshape(rows, columns)
    return Layout(symbols[: places.size], tuple(map(tuple, places.tolist() + places.T.tolist())))
