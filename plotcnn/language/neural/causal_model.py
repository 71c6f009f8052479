"""Run a causal language model with transformers, on the processor, and never with code of the model's own."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, about, summarise_error
from ...core.extras import require
from .hub import folder_of

_PURPOSE = "A neural predictor"
_KERNELS = "kernels"
_GIVE_ANOTHER = "Give one such as GPT-2 or SmolLM2."
_COPY_AGAIN = "Copy or download the whole folder again."
_BATCH = 2000  # words that are tokenised together, which bounds the memory
_BEFORE = "a"  # some tokenisers treat the first word of a text apart, so each word is tokenised after this one


class CausalModel:
    """A causal language model and its tokeniser.

    It keeps its state for the last text, so a text that goes on from that one costs only its new tokens.
    """

    def __init__(self, folder: Path) -> None:
        self._torch = require("torch", "neural", _PURPOSE)
        _check_files(folder)
        with _without_hub_kernels():
            transformers = require("transformers", "neural", _PURPOSE)
            with _silence_logging(transformers.utils.logging):
                self._tokenizer, self._model = _load(transformers, folder, self._torch.float32)
        self._new_cache = partial(transformers.DynamicCache, config=self._model.config)
        self._cache = self._new_cache()
        # A layer with a sliding window or a running state has forgotten what it would have to go back to.
        self._can_go_back = all(type(layer) is transformers.DynamicLayer for layer in self._cache.layers)
        self._seen: list[int] = []

    def first_tokens(self, words: Sequence[str]) -> np.ndarray:
        """Return the token that each word begins with, after a space."""
        place = len(self._tokens(_BEFORE))
        firsts = []
        for start in range(0, len(words), _BATCH):
            texts = [f"{_BEFORE} {word}" for word in words[start : start + _BATCH]]
            firsts += [tokens[place] for tokens in self._tokens(texts)]
        return np.array(firsts)

    def next_token(self, text: str) -> np.ndarray:
        """Return the probability of each token after a text."""
        start = [] if self._tokenizer.bos_token_id is None else [self._tokenizer.bos_token_id]
        tokens = [*start, *self._tokens(text)[-self._model.config.max_position_embeddings + 1 :]]
        shared = _common_prefix_length(self._seen, tokens[:-1])
        if shared < len(self._seen) and not self._can_go_back:
            shared = 0
        if not shared:
            self._cache = self._new_cache()
        elif shared < len(self._seen):
            self._cache.crop(shared - len(self._seen))
        self._seen = []  # if the model fails, its state is not used again
        with self._torch.inference_mode(), self._use_one_core():
            new = self._torch.tensor([tokens[shared:]])
            logits = self._model(new, cache=self._cache, use_cache=True, logits_to_keep=1).logits
            probabilities = logits[0, -1].softmax(0).numpy()
        if self._cache.get_seq_length() == len(tokens):
            self._seen = tokens
        elif shared:
            raise RuntimeError("the model does not keep its state")
        return probabilities

    def _tokens(self, text: str | list[str]) -> Any:
        return self._tokenizer(text, add_special_tokens=False, verbose=False)["input_ids"]

    @contextmanager
    def _use_one_core(self) -> Iterator[None]:
        """Keep torch to one core within the block.

        The others are left to the browser and the amplifier. The caller's own setting is put back.
        """
        before = self._torch.get_num_threads()
        self._torch.set_num_threads(1)
        try:
            yield
        finally:
            self._torch.set_num_threads(before)


@lru_cache(1)
def causal_model(named: str) -> CausalModel:
    """Load the model that `--predictor` names. The latest is kept, since it takes seconds to load."""
    require("torch", "neural", _PURPOSE)  # before anything is downloaded
    with about(named):
        return CausalModel(folder_of(named))


def _load(transformers: Any, folder: Path, dtype: Any) -> tuple[Any, Any]:
    """Return the tokeniser and the model in a folder, or refuse it for its true cause."""
    safely = {"local_files_only": True, "trust_remote_code": False}
    with _refusing("its settings are of a kind that transformers does not know", _GIVE_ANOTHER):
        config = transformers.AutoConfig.from_pretrained(folder, **safely)
    if type(config) not in transformers.MODEL_FOR_CAUSAL_LM_MAPPING:
        raise PlotcnnError(
            f"is a {config.model_type} model, which predicts no next word. Give a causal language model."
        )
    with _refusing("its tokeniser cannot be read", _COPY_AGAIN):
        tokenizer = transformers.AutoTokenizer.from_pretrained(folder, **safely)
    of_reading = (OSError, require("safetensors", "neural", _PURPOSE).SafetensorError)
    with (
        _refusing("transformers cannot build it", _GIVE_ANOTHER),
        _refusing("its weights cannot be read", _COPY_AGAIN, of_reading),
    ):
        kind = transformers.MODEL_FOR_CAUSAL_LM_MAPPING[type(config)]
        # Left to the model's settings, the attention could be a kernel that is fetched from the hub.
        attention = "sdpa" if kind._supports_sdpa else "eager"
        model, report = transformers.AutoModelForCausalLM.from_pretrained(
            folder,
            use_safetensors=True,
            use_kernels=False,
            attn_implementation=attention,
            dtype=dtype,
            output_loading_info=True,
            **safely,
        )
    if report["missing_keys"]:
        raise PlotcnnError(f"lacks some of a causal language model's weights. {_GIVE_ANOTHER}")
    return tokenizer, model


@contextmanager
def _refusing(cause: str, fix: str, errors: tuple[type[Exception], ...] = (Exception,)) -> Iterator[None]:
    """Turn these errors into a refusal. Each kind of model and file fails in a way of its own."""
    try:
        yield
    except PlotcnnError:
        raise
    except errors as error:
        raise PlotcnnError(f"could not be loaded, since {cause} ({summarise_error(error)}). {fix}") from error


@contextmanager
def _without_hub_kernels() -> Iterator[None]:
    """Hide the package `kernels` within the block.

    With it, merely importing some models, such as GPT-Neo, has it fetch code from the hub. No setting of
    transformers prevents that.
    """
    before = sys.modules.pop(_KERNELS, None)
    sys.modules[_KERNELS] = None  # type: ignore[assignment]
    if checks := sys.modules.get("transformers.utils.import_utils"):  # which may have seen it already
        checks.is_kernels_available.cache_clear()
    try:
        yield
    finally:
        del sys.modules[_KERNELS]
        if before:
            sys.modules[_KERNELS] = before


def _common_prefix_length(one: Sequence[int], other: Sequence[int]) -> int:
    shortest = min(len(one), len(other))
    return next((place for place in range(shortest) if one[place] != other[place]), shortest)


def _check_files(folder: Path) -> None:
    try:
        settings = dict(json.loads((folder / "config.json").read_bytes()))
    except (OSError, ValueError, TypeError) as error:
        raise PlotcnnError("has no readable config.json. Give the folder that `save_pretrained` wrote.") from error
    if not any(folder.glob("*.safetensors")):
        raise PlotcnnError("has no weights in the safetensors format, and others could run code. Convert them.")
    if "quantization_config" in settings:
        raise PlotcnnError("is quantised, which needs code that may be fetched from the hub. Give the plain model.")


@contextmanager
def _silence_logging(logging: Any) -> Iterator[None]:
    """Silence transformers' warnings and progress bars within the block. What matters of them is in our own errors."""
    level, shows_progress = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if shows_progress:
            logging.enable_progress_bar()
