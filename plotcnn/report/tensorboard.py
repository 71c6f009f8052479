"""A run's learning curves as a TensorBoard log, under the names that Keras' own callback gives them."""

from pathlib import Path

from ..core.ownership import LOG_ENDING, TENSORBOARD

_SIDES = {"train": "", "test": "test_"}  # each one's folder, and how its keys start in a history


def write_log(history: list[dict[str, float]], folder: Path) -> None:
    """Write a training history into a run's folder, as a TensorBoard log.

    TensorFlow can do so by itself, and TensorBoard is needed only to look at it.
    """
    from ..models.backend import tf

    for side, prefix in _SIDES.items():
        if f"{prefix}loss" not in history[0]:
            continue
        writer = tf.summary.create_file_writer(str(folder / TENSORBOARD / side), filename_suffix=LOG_ENDING)
        with writer.as_default():
            for step, point in enumerate(history):
                summary = tf.compat.v1.Summary()
                for name in ("loss", "accuracy"):
                    summary.value.add(tag=f"epoch_{name}", simple_value=point[prefix + name])
                tf.summary.experimental.write_raw_pb(summary.SerializeToString(), step=int(point.get("epoch", step)))
        writer.close()
