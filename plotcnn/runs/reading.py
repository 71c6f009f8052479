"""Read what a user gives as flashes, or as plot sets for a net that takes pictures as they were drawn."""

from collections.abc import Sequence

from .. import readers
from ..core.errors import PlotcnnError, warn
from ..plots.plot_set import plot_set_from
from ..plots.sets import StoredSet, as_source
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import from_recording, reading
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from ..readers import Source
from ..readers.recording import ReadOptions
from .people import provenances

CANNOT_FILTER = (
    "is epochs or pictures, which cannot be filtered, so --band does nothing. Give the continuous recording."
)


def read_alike(
    files: Sequence[Source],
    options: ReadOptions,
    wanted: Preprocessing | Setup,
    *,
    tests: Sequence[Source] = (),
    person: str = "",
    band: tuple[float, float] | None = None,
) -> list[ExampleSet]:
    """Read the files, and then the `tests`, so that they fit one set-up. Each example gets its person and its source.

    That set-up is the one that is `wanted`, or else that of the first file. `person` says whose they all are, if that
    is known. `band` is the one that the user has asked for, if any.
    """
    if not files:
        raise PlotcnnError("no recording was given. Name at least one file.")
    options.check_for(len(files) + len(tests))
    first = _read_examples(files[0], options, wanted, band)
    setup = wanted if isinstance(wanted, Setup) else first.setup
    each = [first, *(_read_examples(file, options, setup, band) for file in files[1:])]
    each += [_read_examples(test, options, first.setup, band) for test in tests]
    return [names.stamp(examples) for names, examples in zip(provenances(files, tests, person), each, strict=True)]


def _read_examples(
    given: Source, options: ReadOptions, wanted: Preprocessing | Setup, band: tuple[float, float] | None
) -> ExampleSet:
    """Read a set of pictures as a plot set if it is wanted as drawn. Anything else gives flashes."""
    source = as_source(given)
    steps = wanted.preprocessing if isinstance(wanted, Setup) else wanted
    with reading(source) as name:
        if steps.as_drawn and isinstance(source, StoredSet):
            _warn_if_asked_to_filter(band)
            return plot_set_from(source.read_pixels(options, steps.picture_size), name, options, wanted)
        recording = readers.read(source, options)
        if not recording.is_continuous:
            _warn_if_asked_to_filter(band)
        flashes = from_recording(recording, name, options, wanted)
        return flashes.with_columns(traced=True) if isinstance(source, StoredSet) else flashes


def _warn_if_asked_to_filter(band: tuple[float, float] | None) -> None:
    if band is not None:
        warn(CANNOT_FILTER)
