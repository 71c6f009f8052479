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
_LONGEST = 300.0  # seconds for one message, after which the program is taken to hang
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
Command = Callable[[float], list[str]]  # for a rate, at which 1 is the usual


class SystemVoice:
    """The computer's speech program, which says one message after another while the keyboard goes on."""

    def __init__(self, name: str, command: Command) -> None:
        self.name = name
        self._command = command
        self._worker = ThreadPoolExecutor(1)

    def say(self, text: str, rate: float) -> Future[bool]:
        """Queue the text to be said, and return a future that tells whether it was spoken."""
        return self._worker.submit(_run, self._command(rate), _OBEYED.sub(" ", text))

    def close(self) -> None:
        """Shut the voice down, and drop the messages that have not been begun."""
        self._worker.shutdown(wait=False, cancel_futures=True)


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
    if sys.platform != "darwin":
        return None
    voices = re.findall(rf"^(.+?)\s+{tag}[_-]\w+\s+#", _output(["say", "-v", "?"]), re.MULTILINE)
    return SystemVoice("macOS", lambda rate: ["say", "-v", voices[0], "-r", _pace(rate), "-f", "-"]) if voices else None


def _windows_voice(tag: str) -> SystemVoice | None:
    def command(rate: float) -> list[str]:
        script = _WINDOWS.format(tag, round(log(rate, _WINDOWS_STEP)))
        return ["powershell", "-NoProfile", "-NonInteractive", "-Command", script]

    return SystemVoice("Windows", command) if sys.platform == "win32" and _run(command(1), " ") else None


def _pace(rate: float) -> str:
    return str(round(rate * _WORDS_A_MINUTE))


def _output(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, timeout=_ASKING, check=True).stdout.decode(errors="replace")


def _run(command: list[str], text: str) -> bool:
    try:
        done = subprocess.run(command, input=f"{text:{_PADDED}}\n".encode(), capture_output=True, timeout=_LONGEST)
    except (OSError, subprocess.SubprocessError):
        return False
    return done.returncode == 0 and not _NO_SOUND.search(done.stderr)
