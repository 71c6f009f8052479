"""Where the real recordings are. docs/reference/data.md lists them."""

import os
from pathlib import Path

DATA = Path(os.environ.get("PLOTCNN_DATA", Path(__file__).parents[3] / "shared" / "data"))
