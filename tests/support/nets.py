"""Keras nets that the tests and the benchmarks share. TensorFlow is imported only when one is built."""

from typing import Any


def manuals_net(
    planes: int,
    *,
    pool: tuple[int, int] = (15, 15),
    filters: int = 16,
    dropout: float = 0.3,
    penalty: float = 0.01,
) -> Any:
    """With its defaults, the net of docs/tutorials/own-net.md."""
    from plotcnn.models.backend import keras

    l2 = keras.regularizers.L2(penalty)
    layers = [
        keras.Input((150, 150, planes)),
        keras.layers.AveragePooling2D(pool),
        keras.layers.BatchNormalization(momentum=0.9),
        keras.layers.Dropout(dropout),
        keras.layers.Conv2D(filters, 3, activation="relu", kernel_regularizer=l2),
        keras.layers.Dropout(dropout),
        keras.layers.Flatten(),
        keras.layers.Dense(1, kernel_regularizer=l2),
    ]
    return keras.Sequential(layers)
