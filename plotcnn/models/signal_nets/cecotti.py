"""CNN-FE, CNN-RE and CNN-RM: Cecotti and Gräser's nets, as the MS-CNN paper sets them up to compare with."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from ...core.errors import warn
from ...core.names import plain_name
from ..covariance import whitening
from .mscnn import MSCNN, SAMPLES

_KERNEL = 13
_REDUCED = ("fz", "cz", "pz", "p3", "p4", "po7", "po8", "oz")


class CNNFE(MSCNN):
    """Cecotti's net on all electrodes: ten spatial filters, fifty temporal ones, and the output.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    References
    ----------
    A comparator of Wang et al. 2021, "Performance enhancement of P300 detection by multi-scale CNN".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> CNNFE(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    maps: ClassVar[int] = 10

    def _layers(self, keras: Any, signal: Any) -> Any:
        size = max(1, round(_KERNEL * signal.shape[1] / SAMPLES))
        x = self._activate(keras, keras.layers.Conv1D(50, size, size)(self._mix_channels(keras, signal, self.maps)))
        return keras.layers.Dense(1, name="logit")(keras.layers.Flatten()(x))


class CNNRM(CNNFE):
    """CNNFE with one spatial filter.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    References
    ----------
    A comparator of Wang et al. 2021, "Performance enhancement of P300 detection by multi-scale CNN".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> CNNRM(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    maps = 1


class CNNRE(CNNFE):
    """CNNFE on eight electrodes: Fz, Cz, Pz, P3, P4, PO7, PO8 and Oz.

    Parameters
    ----------
    channel_names : list of str, optional
        The names of the channels of X, if it is an array. If none is among the eight, eight are taken spread over
        the list.
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    References
    ----------
    A comparator of Wang et al. 2021, "Performance enhancement of P300 detection by multi-scale CNN".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> CNNRE(channel_names=flashes.ch_names, epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    def __init__(
        self,
        *,
        channel_names: Sequence[str] | None = None,
        recipe: str = "tuned",
        epochs: int | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(recipe=recipe, epochs=epochs, seed=seed, random_state=random_state)
        self.channel_names = channel_names

    def _learn_input(self, X: np.ndarray) -> dict[str, np.ndarray]:
        chosen = [number for number, name in enumerate(self._channel_names()) if plain_name(name) in _REDUCED]
        if not chosen:
            chosen = np.unique(np.linspace(0, X.shape[1] - 1, len(_REDUCED)).round()).astype(int).tolist()
            warn(f"cnn-re finds none of its eight electrodes by name, and takes {len(chosen)} spread over the list.")
        picking = np.eye(X.shape[1], dtype=np.float32)[chosen]
        if self.recipe == "paper":
            return {"picking": picking}
        space, time = whitening(picking @ X)
        return {"space": space @ picking, "time": time}

    def _prepare_as_published(self, X: np.ndarray) -> np.ndarray:
        return self.weights_["picking"] @ super()._prepare_as_published(X)

    def spatial_filters(self) -> np.ndarray:
        """Return the spatial filters, which are zero on the electrodes that are left out."""
        filters = super().spatial_filters()
        return filters @ self.weights_["picking"] if "picking" in self.weights_ else filters
