"""The layers of Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks"."""

from ...plots.drawing import SIZE
from ..backend import keras, usual_settings

_SMALL = ((32, 64, 128), (512, 256))
_WIDTHS = {"vgg16": ((32, 64, 128, 128, 256), (1024, 512, 256)), "sv16": _SMALL, "msv16": _SMALL}


@usual_settings()
def build(arch: str, planes: int, seed: int = 0) -> keras.Sequential:
    """A net from (150, 150, planes) pixels in 0..1 to one logit; the paper's closing sigmoid is left to the loss."""
    filters, units = _WIDTHS[arch]
    layers = keras.layers

    def start(layer: int) -> keras.Initializer:
        return keras.initializers.GlorotUniform(seed=(seed * 16 + layer) % 2**31)

    stack = [keras.Input((SIZE, SIZE, planes), name="plots")]
    for block, width in enumerate(filters, 1):
        stack += [
            layers.Conv2D(
                width, 3, padding="same", activation="relu", kernel_initializer=start(block), name=f"conv{block}"
            ),
            layers.MaxPooling2D(2, padding="same", name=f"pool{block}"),
        ]
    stack += [layers.Dropout(0.5, seed=seed, name="dropout"), layers.Flatten(name="flatten")]
    for block, width in enumerate(units, 1):
        stack.append(layers.Dense(width, activation="relu", kernel_initializer=start(8 + block), name=f"dense{block}"))
    stack.append(layers.Dense(1, kernel_initializer=start(0), name="logit"))
    return keras.Sequential(stack, name=arch)
