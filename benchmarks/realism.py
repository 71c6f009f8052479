"""Boost 1 beside real people on the same eight channels. Given a path, it also draws the synthetic average."""

import sys

import numpy as np

import drugging
import plotcnn
from plotcnn.readers import Source
from plotcnn.report.figures import averages_figure
from tests.support.data import DATA


def describe(name: str, source: Source) -> None:
    """The target minus non-target wave at its largest, against the noise of one flash on that channel."""
    flashes = plotcnn.load_flashes(source)
    X, y = flashes.get_data() * 1e6, flashes.metadata["target"].to_numpy()
    wave = X[y == 1].mean(axis=0) - X[y == 0].mean(axis=0)
    channel, sample = np.unravel_index(wave.argmax(), wave.shape)
    noise = 1.4826 * np.median(np.abs(X[y == 0, channel] - X[y == 0, channel].mean(axis=0)))
    print(
        f"{name}: peak {wave.max():.1f} uV at {flashes.ch_names[channel]}, {1000 * flashes.times[sample]:.0f} ms;",
        f"noise {noise:.1f} uV; {20 * np.log10(wave.max() / noise):.1f} dB;",
        f"LDA's AUC {plotcnn.train(source, arch='lda').metrics['auc']:.3f}",
    )


if __name__ == "__main__":
    for seed in range(3):
        describe(f"synthetic, seed {seed}", drugging.drug(drugging.Settings(seed=seed)))
    for path in sorted((DATA / "guger").glob("*.mat")):
        describe(path.name, path)
    for picture in sys.argv[1:]:
        made = plotcnn.load_flashes(drugging.drug())
        labels, rate = made.metadata["target"].to_numpy(), made.info["sfreq"]
        averages_figure(made.get_data() * 1e6, labels, rate, made.ch_names, "Microvolts").savefig(picture, dpi=90)
