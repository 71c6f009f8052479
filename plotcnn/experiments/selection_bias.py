"""VGG16 with its channel chosen on the test letters, as the paper chose it.

The best of eight tries on twenty letters is partly luck, so this overstates how well a person would spell. It is one
marked row of Table I, and nothing else uses it.
"""

from dataclasses import replace
from typing import Any

from ..preprocessing.flashes import usable
from ..preprocessing.scaling import Scale
from .holdout import final_accuracy, train_and_test
from .jobs import Job, Result

BIASED_ARCH = "vgg16"


def channel_jobs(jobs: dict[tuple[int, str, str], Job], recipe: str) -> dict[tuple[int, str], Job]:
    """A training for each person and working channel; none if the user has said which channel to read."""
    by_channel = {}
    for (person, *method), job in jobs.items():
        data, settings = job.arguments
        if method != [BIASED_ARCH, recipe] or settings.options.get("channel", "best") != "best":
            continue
        spreads = Scale.learn(usable(data.train)[0]).spread
        for channel, spread in zip(data.train.ch_names, spreads, strict=True):
            if spread:
                own = replace(settings, options=settings.options | {"channel": channel})
                by_channel[person, channel] = Job(train_and_test, (data, own))
    return by_channel


def best_on_test_letters(results: dict[tuple[int, str], Result]) -> list[dict[str, Any]]:
    """Each person's best channel, and the share of letters that it got right."""
    best: dict[int, dict[str, Any]] = {}
    for (person, channel), result in results.items():
        accuracy = final_accuracy(result)
        if person not in best or accuracy > best[person]["letter_accuracy"]:
            best[person] = {"person": person, "channel": channel, "letter_accuracy": accuracy}
    return list(best.values())
