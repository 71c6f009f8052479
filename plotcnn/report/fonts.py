"""Fonts for symbols and channel names in any script."""

from functools import cache

from matplotlib import font_manager

from ..core.errors import warn

USUAL = "DejaVu Sans"


@cache
def _characters(family: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file_of(family)).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()


def file_of(family: str) -> str:
    """Return the path of a font family's file."""
    return str(font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False))


def families_for(text: str) -> list[str]:
    """Return our usual font, then those on this computer that have the characters of `text` which it lacks."""
    families, lacking = [USUAL], {ord(character) for character in text if character.isprintable()} - _characters(USUAL)
    # The last-resort font has a box for every character.
    others = sorted({font.name for font in font_manager.fontManager.ttflist if "Last Resort" not in font.name})
    for family in others:
        if lacking and lacking & _characters(family):
            families.append(family)
            lacking -= _characters(family)
    if lacking:
        shown = " ".join(map(chr, sorted(lacking)[:12]))
        warn(f"no font on this computer has {shown}, so pictures show boxes. Install one, such as Noto Sans.")
    return families
