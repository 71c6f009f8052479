"""Many plots on one labelled picture."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..plots.drawing import SIZE
from .fonts import USUAL, families_for, file_of

_LEFT, _TOP, _GAP = 110, 30, 8
_FRAME = "#E69F00"


def contact_sheet(
    tensors: np.ndarray, channels: Sequence[str], captions: Sequence[str], framed: Sequence[bool]
) -> Image.Image:
    """Lay out (plots, 150, 150, channels) on one picture, with a captioned row a plot and a column a channel.

    Pictures in colour have one more axis, of red, green and blue.
    """
    step = SIZE + _GAP
    sheet = Image.new("RGB", (_LEFT + step * len(channels), _TOP + step * len(tensors)), "white")
    pen = ImageDraw.Draw(sheet)
    font = ImageFont.truetype(file_of(USUAL), 15)
    for column, name in enumerate(channels):
        own = ImageFont.truetype(file_of(families_for(name)[-1]), 15)
        pen.text((_LEFT + column * step + SIZE / 2, _TOP / 2), " ".join(name.split())[:16], "black", own, anchor="mm")
    for row, (tensor, caption, frame) in enumerate(zip(tensors, captions, framed, strict=True)):
        top = _TOP + row * step
        if frame:
            pen.rectangle((0, top - _GAP / 2, sheet.width, top + SIZE + _GAP / 2 - 1), _FRAME)
        pen.multiline_text((_GAP, top + SIZE / 2), caption, "black", font, anchor="lm")
        for column in range(len(channels)):
            sheet.paste(Image.fromarray(np.ascontiguousarray(tensor[:, :, column])), (_LEFT + column * step, top))
    return sheet
