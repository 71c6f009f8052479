"""Find a model's files: in a folder, among those downloaded before, or on Hugging Face."""

import re
from pathlib import Path
from typing import Any

from ...core.errors import PlotcnnError, summarise_error
from ...core.extras import require
from ...core.progress import say

# The largest that fits in 1.5 GB beside the keyboard. Its licence is Apache 2.0.
DEFAULT_MODEL = "HuggingFaceTB/SmolLM2-135M"
NEURAL = "neural"
_NAME_ON_THE_HUB = re.compile(r"\w[\w.-]*(/\w[\w.-]*)?", re.ASCII)
# Settings, the tokeniser and the weights. Scripts and pickled weights, which could run code, are never fetched.
_FILES: dict[str, Any] = {
    "allow_patterns": ["*.json", "*.txt", "*.model", "*.safetensors"],
    "ignore_patterns": ["*/*"],
}
_WHAT_TO_GIVE = "Give --predictor as words, neural, a model's name on Hugging Face, or its folder."
_MEGABYTE = 1e6


def folder_of(named: str) -> Path:
    """Return a model's folder, downloading the model if need be.

    A model that has been downloaded is used as it is, and the network is not asked.
    """
    if named != NEURAL and Path(named[:255]).is_dir():
        return Path(named)
    name = DEFAULT_MODEL if named == NEURAL else named
    if not _NAME_ON_THE_HUB.fullmatch(name) or Path(name[:255]).is_file():
        raise PlotcnnError(f"is no folder. {_WHAT_TO_GIVE}")
    hub = require("huggingface_hub", "neural", "A neural predictor")
    try:
        folder = Path(hub.snapshot_download(name, local_files_only=True, **_FILES))
    except (OSError, ValueError):  # it has not been downloaded, or only in part
        return _download(hub, name)
    return folder if any(folder.glob("*.safetensors")) else _download(hub, name)


def _download(hub: Any, name: str) -> Path:
    try:
        with hub.utils.disable_progress_bars():
            files = hub.snapshot_download(name, dry_run=True, **_FILES)
        if not any(file.filename.endswith(".safetensors") for file in files):
            raise PlotcnnError("has no weights in the safetensors format, and others could run code. Choose another.")
        size = sum(file.file_size for file in files if file.will_download) / _MEGABYTE
        say(f"Downloading {name} from Hugging Face into {hub.constants.HF_HUB_CACHE}: {size:,.0f} MB, this once.")
        return Path(hub.snapshot_download(name, **_FILES))
    except PlotcnnError:
        raise
    except Exception as error:  # the library passes on its HTTP client's errors, and the disk's
        raise PlotcnnError(
            f"{name} could not be downloaded ({summarise_error(error.__cause__ or error)}). "
            f"Check the name, the network and the disk. {_WHAT_TO_GIVE}"
        ) from error
