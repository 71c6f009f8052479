"""The neural predictor, on the real model. The first run downloads it."""

import json
import re
import socket
import subprocess
import sys
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import plotcnn
from plotcnn.core.errors import collect_warnings
from plotcnn.core.progress import shown_by
from plotcnn.keyboard.logic.keyboard import board_and_model
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.language.neural import causal_model, hub
from plotcnn.language.neural.causal_model import CausalModel
from plotcnn.language.neural.prompt import Prompt
from plotcnn.language.sources import Sources
from tests.support.helpers import refused, saved, speller, succeed
from tests.support.keyboard_harness import KeyboardHarness

HAS_THE_EXTRA = bool(find_spec("torch") and find_spec("transformers"))
with_the_extra = pytest.mark.skipif(not HAS_THE_EXTRA, reason="PyTorch is not installed; install the neural extra")
NEURAL = KeyboardSettings(predictor="neural")


@pytest.fixture(scope="module")
def neural():
    return board_and_model(NEURAL)[1]


@pytest.fixture(scope="module")
def lists():
    return board_and_model(KeyboardSettings())[1]


def no_network(monkeypatch):
    def refuse(*_, **__):
        raise socket.gaierror("no network")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def copy_of_the_model(without=(), **changes):
    """Its large files are links."""
    folder = Path("model")
    folder.mkdir()
    source = hub.folder_of("neural")
    for path in source.iterdir():
        if path.name not in ("config.json", *without):
            (folder / path.name).symlink_to(path.resolve())
    (folder / "config.json").write_text(json.dumps(json.loads((source / "config.json").read_text()) | changes))
    return folder


@pytest.mark.skipif(HAS_THE_EXTRA, reason="the neural extra is installed")
def test_without_the_extra_the_keyboard_says_how_to_get_it_and_does_not_start():
    assert '"transformers' in refused("keyboard", "--simulate", "--no-browser", "--predictor", "neural")
    assert not Path("outputs").exists()


def test_it_needs_a_language():
    assert "Give --language" in refused("keyboard", "--simulate", "--predictor", "neural", "--language", "none")


def test_the_prompt_has_the_persons_writing_and_messages_as_people_write_them():
    prompt = Prompt(Sources("en", "Zoltan\nThe bees need feeding in March."))
    assert prompt.after("i'm cold. can i ").endswith("- The bees need feeding in March.\n- I'm cold.\n- Can I")
    assert prompt.after("yes\n").endswith("\n- Yes\n-")
    assert "Zoltan" not in prompt.after("")


def test_the_prompt_stays_short_and_seldom_has_to_be_read_again():
    prompt = Prompt(Sources("en"))
    texts = [prompt.after("".join(f"w{number} " for number in range(words))) for words in range(600)]
    assert max(map(len, texts)) < len(texts[0]) + 1000
    assert sum(not later.startswith(earlier) for earlier, later in pairwise(texts)) <= 3


@with_the_extra
def test_it_looks_further_back_than_the_trigrams(neural, lists):
    text = "it is too bright in here, so please turn off the "
    assert neural.word_probability(text, "light") > 2 * lists.word_probability(text, "light")
    assert neural.next_letters(text).sum() == pytest.approx(1)
    assert "fuck" not in neural.completions("what the f", 12)


@with_the_extra
def test_earlier_messages_and_own_writing_are_its_context(neural):
    text = "we must get some more "
    alone = neural.word_probability(text, "honey")
    assert neural.word_probability(f"the bees have left the hive. {text}", "honey") > 3 * alone
    own = KeyboardSettings(Sources("en", "I keep bees. The hives are behind the shed."), predictor="neural")
    assert board_and_model(own)[1].word_probability(text, "honey") > 3 * alone


@with_the_extra
def test_what_it_was_asked_before_changes_nothing():
    model = causal_model.causal_model("neural")
    fresh = model.next_token("Good morning, how are")
    for other in ("Good morning, how are you today", "Good evening", "Good morning,"):
        model.next_token(other)
        assert np.allclose(model.next_token("Good morning, how are"), fresh, atol=1e-4)


@with_the_extra
def test_a_later_use_needs_no_network_and_a_first_says_why_it_fails(neural, monkeypatch):
    no_network(monkeypatch)
    said = []
    with shown_by(None, said.append):
        assert (hub.folder_of("neural") / "model.safetensors").exists()
    assert said == []
    assert "could not be downloaded" in refused("keyboard", "--simulate", "--predictor", "nobody/nothing")
    assert "is no folder" in refused("keyboard", "--simulate", "--predictor", "./models/absent")


@with_the_extra
def test_a_first_use_says_what_it_downloads(tmp_path, monkeypatch, capfd):
    from huggingface_hub import constants

    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    said = []
    with shown_by(None, said.append):
        folder = hub.folder_of("neural")
    assert re.fullmatch(rf"Downloading {hub.DEFAULT_MODEL} from Hugging Face into .*: 2\d\d MB, this once.", *said)
    assert "100%" in capfd.readouterr().err
    assert {path.suffix for path in folder.iterdir()} == {".json", ".txt", ".safetensors"}


@with_the_extra
def test_a_models_own_code_is_never_run():
    own = {"AutoConfig": "own.Config", "AutoModelForCausalLM": "own.Model"}
    folder = copy_of_the_model(model_type="own", auto_map=own)
    (folder / "own.py").write_text(f"open({str(Path('ran').absolute())!r}, 'w')")
    assert "model: could not be loaded" in refused("keyboard", "--simulate", "--predictor", "model")
    assert not Path("ran").exists()


def tiny_model(kind, **settings):
    """A folder with a model of random weights, and the default one's tokeniser."""
    import transformers

    folder = copy_of_the_model(without=["model.safetensors", "generation_config.json"])
    config = transformers.AutoConfig.for_model(kind, vocab_size=49152, **settings)
    transformers.AutoModelForCausalLM.from_config(config).save_pretrained(folder)
    return folder


SMALL = {"hidden_size": 16, "intermediate_size": 32, "num_hidden_layers": 2, "num_attention_heads": 2}
SMALL |= {"num_key_value_heads": 2}
LOADING = "from plotcnn.language.neural.causal_model import causal_model; causal_model('model').next_token('Hello')"


@with_the_extra
def test_gpt_neo_loads_and_asks_the_hub_for_no_kernel(tmp_path):
    """The stand-in for the package `kernels` has a version that transformers takes, and notes that it was asked."""
    from transformers.utils.import_utils import KERNELS_MIN_VERSION

    tiny_model("gpt_neo", hidden_size=16, num_layers=2, num_heads=2, attention_types=[[["global", "local"], 1]])
    (tmp_path / f"kernels-{KERNELS_MIN_VERSION}.dist-info").mkdir()
    metadata = f"Metadata-Version: 2.1\nName: kernels\nVersion: {KERNELS_MIN_VERSION}\n"
    (tmp_path / f"kernels-{KERNELS_MIN_VERSION}.dist-info" / "METADATA").write_text(metadata)
    (tmp_path / "kernels.py").write_text(
        f"from unittest.mock import MagicMock\n__version__ = '{KERNELS_MIN_VERSION}'\n"
        "def get_kernel(*arguments, **keywords): open('fetched', 'w')\n"
        "def __getattr__(name):\n    if name.startswith('__'): raise AttributeError(name)\n    return MagicMock()\n"
    )
    subprocess.run([sys.executable, "-c", LOADING], check=True)
    assert not Path("fetched").exists()
    subprocess.run([sys.executable, "-c", "from transformers import GPTNeoForCausalLM"], check=False)
    assert Path("fetched").exists()


@with_the_extra
@pytest.mark.parametrize(
    ("kind", "settings"), [("mistral", {"sliding_window": 4}), ("lfm2", {"layer_types": ["conv", "full_attention"]})]
)
def test_a_model_with_another_kind_of_state_gives_the_same_whatever_came_before(kind, settings):
    model = CausalModel(tiny_model(kind, **SMALL, **settings))
    text = "Good morning to you, and how are"
    fresh = model.next_token(text)
    for other in (f"{text} you today", "Good evening", "Good morning to you,"):
        model.next_token(other)
        assert np.allclose(model.next_token(text), fresh, rtol=1e-3)


@with_the_extra
@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"model_type": "vit"}, "is a vit model, which predicts no next word"),
        ({"hidden_act": "unheard of"}, "transformers cannot build it"),
        ({}, "its weights cannot be read"),
    ],
)
def test_an_unfit_model_is_refused_for_its_true_cause(changes, said):
    (copy_of_the_model(without=["model.safetensors"], **changes) / "model.safetensors").write_bytes(b"cut short")
    assert said in refused("keyboard", "--simulate", "--predictor", "model")


@with_the_extra
def test_pickled_weights_are_not_opened():
    (copy_of_the_model(without=["model.safetensors"]) / "pytorch_model.bin").write_bytes(b"anything")
    assert "safetensors" in refused("keyboard", "--simulate", "--predictor", "model")


@with_the_extra
def test_it_types_and_goes_on_with_the_lists_if_the_model_fails_and_replays_without_it(
    tmp_path, plotnet_run, monkeypatch
):
    with collect_warnings(quiet=True):
        harness = KeyboardHarness(tmp_path, plotcnn.load_run(plotnet_run), NEURAL, text="please open the window now")
        assert harness.advance(100, lambda: "open the " in harness.screen.get("text", ""))
        monkeypatch.setattr(CausalModel, "next_token", lambda *_: np.full(60_000, np.nan))
        assert harness.advance(100, lambda: harness.spoken)
    assert any("the word lists go on alone" in note for note in harness.screen["notes"])
    assert succeed("spell", plotnet_run, "recording.vhdr").stdout.strip().lower() == "please open the window now"


@with_the_extra
def test_simulate_takes_a_folder_and_is_quicker_with_it(plotnet_run):
    Path("text.txt").write_text("please turn off the light\nwhat time does the nurse come")
    given = [plotnet_run, saved(speller(seed=5), Path("later_raw.fif")), "--text", "text.txt", "--json"]
    with_lists, with_model = (
        json.loads(succeed("simulate", *given, "--predictor", predictor).stdout)
        for predictor in ("words", hub.folder_of("neural"))
    )
    assert with_model["phrases_finished"] == 2
    assert with_model["choices"] < with_lists["choices"]
