"""AUC of LDA and PlotNet on each kind of shared recording; a wrong reader gives about 0.5."""

import warnings

import plotcnn
from tests.support.data import DATA

# Training files, and test files; without those, the last 30% is the test.
SETS = {
    "guger s4": ("guger/s4_train.csv", "guger/s4_test.csv"),
    "competition2, first run": ("competition2/AAS010R01.mat", None),
    "competition2, session 10 to 11": ("competition2/AAS010*.mat", "competition2/AAS011*.mat"),
    "bci2000": ("bci2000/eeg3_1.dat", "bci2000/eeg3_2.dat"),
    "openvibe": ("openvibe/*.gdf", None),
    "gtec S1": ("gtec/S1.mat", None),
    "gtec R_S1": ("gtec/R_S1.fif", None),
    "gtec S3": ("gtec/S3.mat", None),
    "muse": ("muse/run[12].csv", "muse/run[34].csv"),
    "emotiv": ("emotiv/run1_raw.fif", "emotiv/run2_raw.fif"),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for name, patterns in SETS.items():
        training, test = (sorted(DATA.glob(pattern)) if pattern else [] for pattern in patterns)
        runs = [plotcnn.train(training, test=test, arch=arch) for arch in ("lda", "toeplitz-lda", "plotnet")]
        print(name, *(f"{run.arch} {run.metrics['auc']:.3f} {run.metrics['decoded'] or ''};" for run in runs))
