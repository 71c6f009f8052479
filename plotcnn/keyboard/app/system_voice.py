"""The computer's own speech program, for when the browser has no voice. Only espeak-ng has been tried.

The text goes to its standard input, so it is never an argument, and whatever the program would obey is taken out of it.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from math import log

_WORDS_A_MINUTE = 175  # the usual pace of espeak-ng and of macOS
_WINDOWS_STEP = 3 ** (1 / 10)  # each step of its rate is so much quicker
# The program is taken to hang after these seconds. They are about three times what speech takes, at the usual rate.
_TO_BEGIN = 5.0
_A_LETTER = 0.2
_A_SIGN = 1.5  # a digit or a sign may be read as several words
_PADDED = 32  # characters: after a shorter text, espeak-ng 1.51 goes on to read out stray bytes of its memory
_ASKING = 15.0  # seconds in which it must list its voices
# espeak-ng reads what is in double brackets as phonemes, and macOS as commands. Control characters begin commands too.
_OBEYED = re.compile(r"[\[\]\x00-\x1f]")
_NO_SOUND = re.compile(rb"^error: ", re.MULTILINE)  # espeak-ng ends well even if it found no loudspeaker
_WINDOWS = (
    "Add-Type -AssemblyName System.Speech; $voice = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "$own = @($voice.GetInstalledVoices() | "
    "Where-Object {{ $_.VoiceInfo.Culture.TwoLetterISOLanguageName -eq '{}' }}); "
    "if (-not $own) {{ exit 1 }}; $voice.SelectVoice($own[0].VoiceInfo.Name); $voice.Rate = {}; "
    "$text = New-Object IO.StreamReader([Console]::OpenStandardInput(), [Text.Encoding]::UTF8); "
    "$voice.Speak($text.ReadToEnd())"
)
# These voices of macOS croak, sing or whisper. The first of them is also the first English voice in its list.
JOKE_VOICES = (
    *("Albert", "Bad News", "Bahh", "Bells", "Boing", "Bubbles", "Cellos", "Deranged", "Good News", "Hysterical"),
    *("Jester", "Organ", "Pipe Organ", "Superstar", "Trinoids", "Whisper", "Wobble", "Zarvox"),
)
Command = Callable[[float], list[str]]  # for a rate, at which 1 is the usual


class SystemVoice:
    """The computer's speech program, which says one message after another while the keyboard goes on."""

    def __init__(self, name: str, command: Command) -> None:
        self.name = name
        self._command = command
        self._worker = ThreadPoolExecutor(1)

    def say(self, text: str, rate: float) -> Future[bool]:
        """Queue the text to be said, and return a future that tells whether it was spoken."""
        return self._worker.submit(_run, self._command(rate), _OBEYED.sub(" ", text), _patience(text, rate))

    def close(self) -> None:
        """Shut the voice down, and drop the messages that have not been begun."""
        self._worker.shutdown(wait=False, cancel_futures=True)


def _patience(text: str, rate: float) -> float:
    """Return the seconds in which a sound program will have said the text."""
    return _TO_BEGIN + sum(_A_LETTER if each.isalpha() or each in " ,.'" else _A_SIGN for each in text) / rate


def find_voice(tags: Sequence[str]) -> SystemVoice | None:
    """Return a voice for the language with any of these tags, or None. Another language's would not be understood."""
    for tag in tags:
        for find in (_macos_voice, _windows_voice, _espeak_voice):
            with suppress(OSError, subprocess.SubprocessError):
                if voice := find(tag):
                    return voice
    return None


def _espeak_voice(tag: str) -> SystemVoice | None:
    program = shutil.which("espeak-ng") or shutil.which("espeak")
    if not program or len(_output([program, f"--voices={tag}"]).splitlines()) < 2:  # the first line is a heading
        return None
    return SystemVoice("espeak-ng", lambda rate: [program, "--stdin", "-b", "1", "-v", tag, "-s", _pace(rate)])


def _macos_voice(tag: str) -> SystemVoice | None:
    """With no voice named, `say` takes the one in the settings. That is used if the computer has the same language."""
    if sys.platform != "darwin":
        return None
    listed = re.findall(rf"^(.+?)\s+{tag}[_-]\w+\s+#", _output(["say", "-v", "?"]), re.MULTILINE)
    if not (voices := [voice for voice in listed if voice not in JOKE_VOICES]):
        return None
    named = [] if _macos_language() == tag else ["-v", voices[0]]
    return SystemVoice("macOS", lambda rate: ["say", *named, "-r", _pace(rate), "-f", "-"])


def _macos_language() -> str:
    """Return the code of the first language in the user's settings, or an empty string if that is not known."""
    with suppress(OSError, subprocess.SubprocessError):
        if first := re.search(r"[a-z]+", _output(["defaults", "read", "-g", "AppleLanguages"])):
            return first.group()
    return ""


def _windows_voice(tag: str) -> SystemVoice | None:
    def command(rate: float) -> list[str]:
        script = _WINDOWS.format(tag, round(log(rate, _WINDOWS_STEP)))
        return ["powershell", "-NoProfile", "-NonInteractive", "-Command", script]

    return SystemVoice("Windows", command) if sys.platform == "win32" and _run(command(1), " ", _ASKING) else None


def _pace(rate: float) -> str:
    return str(round(rate * _WORDS_A_MINUTE))


def _output(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, timeout=_ASKING, check=True).stdout.decode(errors="replace")


def _run(command: list[str], text: str, patience: float) -> bool:
    try:
        done = subprocess.run(command, input=f"{text:{_PADDED}}\n".encode(), capture_output=True, timeout=patience)
    except (OSError, subprocess.SubprocessError):
        return False
    return done.returncode == 0 and not _NO_SOUND.search(done.stderr)
