"""The rewording of messages for Python.

A message is written with the command line's flags. A Python caller gets it with the arguments in their place.
"""

import re

_FIELDS_OF_READ_OPTIONS = {
    "--channels": "channels",
    "--code-order": "code_order",
    "--events": "events",
    "--groups": "groups",
    "--marker-table": "marker_table",
    "--markers": "markers",
    "--matrix": "matrix",
    "--non-target": "non_target",
    "--part": "part",
    "--rate": "sfreq",
    "--target": "target",
    "--unit": "unit",
}
_RENAMED = {"--from": "start", "--letter": "letters"}  # any other argument has its flag's name
_SWITCHES = (
    "--across-people",
    "--adapt",
    "--always-answer",
    "--grid",
    "--held-out",
    "--one-person",
    "--overwrite",
    "--tensorboard",
)
_WORDS = "as-drawn|paper|tuned|all|best|riemann"  # the values that messages give after a flag
_FLAG = re.compile(
    rf"(?<![^\s(])(?P<flag>--[A-Za-z]\w*(?:-\w+)*)(?![\w/\\]|\.\w)"
    rf"(?: (?:FILE|(?P<value>{_WORDS}|ABC/DEF/\.\.\.|Ch1,Ch2))(?![\w-]))?"
)
_COMMANDS = {
    "`plotcnn render --run`": "`plotcnn.render(run=...)`",
    "`plotcnn train`": "`plotcnn.train`",
}


def argument_for(flag: str) -> str:
    """Return the name of the argument, or of the field of `ReadOptions`, that does what a flag does."""
    return (_FIELDS_OF_READ_OPTIONS | _RENAMED).get(flag) or flag.removeprefix("--").replace("-", "_")


def with_arguments(message: str) -> str:
    """Return a message with Python's arguments for its flags: 'Add --overwrite.' becomes 'Add `overwrite=True`.'"""
    for command, call in _COMMANDS.items():
        message = message.replace(command, call)
    # What stands between backticks is a command to be typed as it is.
    pieces = re.split(r"(`[^`]*`)", message)
    return "".join(piece if piece.startswith("`") else _FLAG.sub(_reword_flag, piece) for piece in pieces)


def _reword_flag(found: re.Match[str]) -> str:
    flag = found["flag"]
    name = argument_for(flag)
    value = "True" if flag in _SWITCHES else found["value"] and f'"{found["value"]}"'
    if flag in _FIELDS_OF_READ_OPTIONS:
        return f"`ReadOptions({name}={value or '...'})`"
    return f"`{name}={value}`" if value else f"`{name}`"
