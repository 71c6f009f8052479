"""Many plots on one labelled picture."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .fonts import USUAL, families_for, file_of

_LEFT, _TOP, _GAP = 110, 30, 8
_NARROWEST = 100  # pixels, for a caption and a channel's name
_FRAME = "#E69F00"


def contact_sheet(
    tensors: np.ndarray, channels: Sequence[str], captions: Sequence[str], framed: Sequence[bool]
) -> Image.Image:
    """Lay out (plots, size, size, channels) on one picture, with a captioned row a plot and a column a channel.

    Pictures in colour have one more axis, of red, green and blue. A grid has one column for all the channels.
    """
    side = tensors.shape[1] * -(-_NARROWEST // tensors.shape[1])  # small ones are enlarged, pixel for pixel
    step = side + _GAP
    channels = channels if tensors.shape[3] >= len(channels) else [f"{len(channels)} channels"]
    sheet = Image.new("RGB", (_LEFT + step * len(channels), _TOP + step * len(tensors)), "white")
    pen = ImageDraw.Draw(sheet)
    font = ImageFont.truetype(file_of(USUAL), 15)
    for column, name in enumerate(channels):
        own = ImageFont.truetype(file_of(families_for(name)[-1]), 15)
        pen.text((_LEFT + column * step + side / 2, _TOP / 2), " ".join(name.split())[:16], "black", own, anchor="mm")
    for row, (tensor, caption, frame) in enumerate(zip(tensors, captions, framed, strict=True)):
        top = _TOP + row * step
        if frame:
            pen.rectangle((0, top - _GAP / 2, sheet.width, top + side + _GAP / 2 - 1), _FRAME)
        pen.multiline_text((_GAP, top + side / 2), caption, "black", font, anchor="lm")
        for column in range(len(channels)):
            picture = Image.fromarray(np.ascontiguousarray(tensor[:, :, column]))
            sheet.paste(picture.resize((side, side), Image.Resampling.NEAREST), (_LEFT + column * step, top))
    return sheet
