"""The LSL stream that tells a lab's recorder of the keys, the flashes and the choices."""

import json
from typing import Any

from ...live.amplifiers.lsl import KEYBOARD
from .link import Publish


def marker_outlet(lsl: Any) -> Publish:
    """Open the stream. It closes when the function that is returned is dropped."""
    outlet = lsl.StreamOutlet(lsl.StreamInfo(KEYBOARD, "Markers", 1, 0, "string", KEYBOARD))

    def publish(marker: dict[str, Any], time: float) -> None:
        outlet.push_sample([json.dumps(marker)], time)

    return publish
