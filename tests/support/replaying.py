"""Check that a recording of typing gives what the keyboard typed."""

import json

from tests.support.helpers import succeed


def assert_replays(harness, run_folder, folder):
    spelled = json.loads(succeed("spell", run_folder, folder / "recording.vhdr", "--json").stdout)
    assert [letter["symbol"] for letter in spelled["letters"] if not letter["unspelled"]] == harness.typed_keys
    assert spelled["typed"] == harness.screen["text"] == (folder / "text.txt").read_text(encoding="utf-8")
    return spelled
