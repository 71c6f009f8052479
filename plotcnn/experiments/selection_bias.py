"""VGG16 with its channel chosen on the test letters, which is our reading of how the paper chose it.

The best of eight tries on twenty letters is partly luck, so this overstates how well a person would spell. It is one
marked row of Table I, and nothing else uses it.
"""

from collections.abc import Mapping
from typing import Any

from ..preprocessing.scaling import Scale
from ..runs.fitting import Data
from .holdout import final_accuracy, train_and_test
from .jobs import Job, Result
from .workspace import Workspace

BIASED_ARCH = "vgg16"


def best_on_test_letters(trainings: Mapping[int, tuple[Job, Result]], workspace: Workspace) -> list[dict[str, Any]]:
    """Return each person's best channel on the test letters, and the share of letters that it got right.

    `trainings` are each person's with the channel that their training letters chose. That one is not trained again.
    """
    jobs: dict[tuple[int, str], Job] = {}
    results: dict[tuple[int, str], Result] = {}
    channels: dict[int, list[str]] = {}
    for person, (job, result) in trainings.items():
        data, settings = job.arguments
        if settings.arguments["channel"] not in (None, "best"):  # the user has said which channel to read
            continue
        (chosen,) = result["channels"]
        results[person, chosen] = result
        channels[person] = _working_channels(data)
        for channel in channels[person]:
            if channel != chosen:
                jobs[person, channel] = Job(train_and_test, (data, settings.with_arguments(channel=channel)))
    results |= zip(jobs, workspace.run_further(list(jobs.values())), strict=True)

    rows = []
    for person, names in channels.items():
        accuracies = {name: final_accuracy(results[person, name]) for name in names}
        best = max(accuracies, key=accuracies.__getitem__)
        rows.append({"person": person, "channel": best, "letter_accuracy": accuracies[best]})
    return rows


def _working_channels(data: Data) -> list[str]:
    spreads = Scale.learn(data.train.without_rejected().outlines).spread
    return [channel for channel, spread in zip(data.train.setup.channels, spreads, strict=True) if spread]
