"""The reading of JSON under limits, so that no file can use up the memory or the stack."""

import json
from pathlib import Path
from typing import Any

from .errors import PlotcnnError

MOST_BYTES = 32_000_000  # the largest that plotcnn writes describes a million pictures
_MOST_CONTAINERS = 1_000_000  # lists and objects, each of which takes twenty times its bytes in memory
_DEEPEST = 100  # a Keras model within a model takes about five levels, and our own files six in all
_FIX = "Restore it from a copy, or make it again."


def read_json(path: Path) -> Any:
    """Read a JSON file under the limits. A damaged one raises a `ValueError`."""
    with path.open("rb") as file:
        return parse_json(file.read(MOST_BYTES + 1))


def parse_json(text: bytes | str) -> Any:
    """Parse JSON, and refuse what is over the limits. Damaged text raises a `ValueError`."""
    encoded = text.encode(errors="surrogatepass") if isinstance(text, str) else text
    if len(encoded) > MOST_BYTES:
        raise PlotcnnError(f"is over the limit of {MOST_BYTES:,} bytes of JSON. {_FIX}")
    if encoded.count(b"[") + encoded.count(b"{") > _MOST_CONTAINERS:
        raise PlotcnnError(f"is over the limit of {_MOST_CONTAINERS:,} lists and objects of JSON. {_FIX}")
    too_deep = PlotcnnError(f"is nested deeper than the limit of {_DEEPEST} levels of JSON. {_FIX}")
    try:
        content = json.loads(text)
    except RecursionError as error:
        raise too_deep from error
    level = [content]
    for _ in range(_DEEPEST + 1):
        containers = (own.values() if isinstance(own, dict) else own for own in level if isinstance(own, dict | list))
        level = [item for items in containers for item in items if isinstance(item, dict | list)]
        if not level:
            return content
    raise too_deep
