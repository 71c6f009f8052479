"""Nothing that was released may go. `surface.json` lists it as it was at 2954e0a, and is only ever added to."""

import json
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

from tests.released.outputs import output_fields
from tests.released.surface import arguments, flags

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text(encoding="utf-8"))


def missing(released, present):
    lost = {name: sorted(set(words.split(", ")) - set(present.get(name, ()))) for name, words in released.items()}
    return {name: words for name, words in lost.items() if words}


@pytest.mark.parametrize("module", RELEASED["python"])
def test_every_name_and_argument_is_still_there(module):
    package = import_module(module)
    for name, released in RELEASED["python"][module].items():
        assert name.split(".")[0] in package.__all__
        found = attrgetter(name)(package)
        if released:
            present = arguments(found)
            pieces = set(", ".join(present).split(", "))
            assert set(released.split(", ")) <= pieces, name
            added = [argument for argument in present if argument not in released]
            assert all("=" in argument or argument.startswith("**") for argument in added), f"{name} needs more"


def test_every_command_flag_and_choice_is_still_there():
    assert missing(RELEASED["flags"], flags()) == {}


def test_every_output_field_is_still_there():
    assert missing(RELEASED["outputs"], output_fields()) == {}
