"""How much one channel of the ALS pictures holds: shrinkage LDA on it, with the split of Table I."""

import warnings

import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from tests.support.data import DATA

if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    rows = []
    for path in sorted((DATA / "plots" / "als").glob("*.zip")):
        flashes = plotcnn.load_flashes(path)
        right, held_out = {}, {}
        for channel in flashes.ch_names:
            run = plotcnn.train(flashes.copy().pick([channel]), arch="lda", train_letters=15)
            scores = run.decoder.held_out_scores_
            assert scores is not None
            right[channel] = list(run.metrics["letter_accuracy"].values())[-1]
            held_out[channel] = roc_auc_score(flashes.metadata["target"][: len(scores)], scores)
        rows.append([right["PO8"], right[max(held_out, key=held_out.__getitem__)], max(right.values())])
    names = ("PO8", "channel chosen on training letters", "channel chosen on TEST letters")
    for name, shares in zip(names, 100 * np.transpose(rows), strict=True):
        print(f"{name}: {' | '.join(f'{share:.0f}' for share in (*shares, shares.mean()))}")
