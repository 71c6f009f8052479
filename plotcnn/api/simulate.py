"""Simulate how fast a person would type, and refuse what would make the figure mislead."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.errors import about, collect_warnings, warn
from ..core.lineage import recorded
from ..core.progress import say
from ..core.storage import PathLike
from ..experiments.outcome import Outcome
from ..experiments.workspace import Workspace
from ..keyboard.logic.keyboard import board_for, check_predictor, check_run
from ..keyboard.logic.settings import KeyboardSettings
from ..keyboard.simulation.comparison import compare_settings, settings_to_compare
from ..keyboard.simulation.held_out import held_out_letters
from ..keyboard.simulation.phrases import read_phrases, typeable_phrases
from ..keyboard.simulation.responses import check_enough_targets, check_recording
from ..language.sources import Named
from ..models.arguments import DEFAULT_SEED, seed_from
from ..models.registry import METHODS
from ..preprocessing.flashes import load
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.run import Run, as_run

_FEWEST_KNOWN_WORDS = 4  # in a phrase, for its being in the person's writing to be more than chance


@recorded
def simulate(
    run: Run | PathLike | Any,
    recording: Source,
    text: PathLike | Sequence[str],
    *,
    held_out: bool = False,
    language: Named | None = None,
    predictor: PathLike | None = None,
    words: int | None = None,
    flashing: str | None = None,
    stop_at: float | None = None,
    flash_interval: float | None = None,
    letter_pause: float | None = None,
    other_settings: bool | None = None,
    seed: int = DEFAULT_SEED,
    options: ReadOptions | None = None,
    out: PathLike | None = None,
    command: str = "",
) -> Outcome:
    """Simulate how fast a person would type on the keyboard. Each flash is answered with a segment of their recording.

    Parameters
    ----------
    run : Run, path, str or estimator
        The person's run, or its folder. A method's name, or one of `plotcnn.models`, is first trained afresh on the
        recording's training letters, and the others answer.
    recording : path, mne.io.Raw or mne.Epochs
        A labelled one of theirs that the run was not trained on.
    text : path, or list of str
        What to type: a file with a phrase on each line, or the phrases themselves.
    held_out : bool
        Use only those letters of the recording that the run was not trained on.
    language : str or path, or a list of them, optional
        A language and files of the person's own writing, or "none". By default "en".
    predictor : str or path, optional
        "words" for the word lists alone, which is the default. To mix in a causal language model, "neural", a model's
        name on Hugging Face, or its folder. That needs the extra `neural`.
    words, flashing, stop_at, flash_interval, letter_pause : optional
        The keyboard's settings, as its flags of those names.
    other_settings : bool, optional
        Simulate the keyboard's other settings too. By default that is done if there is an `out`.
    seed : int
        The same seed gives the same result.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.
    out : path, optional
        A folder for the report. Without it nothing is written.
    command : str
        Recorded as what made the result, in the place of this call.

    Returns
    -------
    Outcome
        `metrics` has the fields of `simulate --json`, and `table` has them for each setting that was simulated.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO_WORLD", boost=3))
    >>> plotcnn.simulate("plotnet", recording, ["good morning"]).metrics["phrases_finished"]
    1
    """
    workspace = Workspace.at(out)
    typing_seed = seed_from(seed, None)
    settings = KeyboardSettings.of(
        language,
        predictor=None if predictor is None else str(predictor),
        words=words,
        flashing=flashing,
        stop_at=stop_at,
        flash_interval=flash_interval,
        letter_pause=letter_pause,
    )
    options = options or ReadOptions()
    with collect_warnings() as notes:
        phrases = _phrases(text, settings)
        if _is_a_method(run):
            run, held_out = _train_run(run, recording, seed, options), True
        loaded = as_run(run)
        with about("the run" if isinstance(run, Run) else run):
            check_run(loaded)
        flashes = load(recording, options, loaded.setup)
        check_recording(flashes)
        flashes = held_out_letters(loaded, flashes, held_out=held_out)
        check_enough_targets(flashes)
        check_predictor(settings)
    compares = out is not None if other_settings is None else other_settings
    each = settings_to_compare(settings) if compares else [settings]
    with workspace:
        outcome = compare_settings(loaded, flashes, phrases, each, settings, typing_seed, workspace, notes)
    if outcome.metrics["gave_up"]:
        warn("the person made no right choice in many tries, so the rest of the text was given up. Is there a P300?")
    return outcome


def _is_a_method(run: Any) -> bool:
    if isinstance(run, str):
        return run in METHODS and not Path(run).exists()
    return not isinstance(run, Run) and not hasattr(run, "__fspath__")


def _train_run(method: Any, recording: Source, seed: int, options: ReadOptions) -> Run:
    from .train import train  # slow to import, and a simulation with a run never needs it

    say("Training on the recording's training letters. The others will answer the flashes.")
    return train(recording, arch=method, seed=seed, options=options)


def _phrases(text: PathLike | Sequence[str], settings: KeyboardSettings) -> list[str]:
    characters = board_for(settings).characters
    if isinstance(text, str) or not isinstance(text, Sequence):
        name = str(text)
        phrases = read_phrases(Path(text), characters)
    else:
        name = "text"
        with about(name):
            phrases = typeable_phrases(text, characters)
    long = [phrase for phrase in phrases if len(phrase.split()) >= _FEWEST_KNOWN_WORDS]
    known = sum(settings.language.holds(phrase) for phrase in long) if settings.language else 0
    if 2 * known > len(long):
        warn(f"{name}: most of its phrases are in the --language file too, so new text would be slower to type.")
    return phrases
