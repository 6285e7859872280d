"""The bot's voice: Piper, on the CPU."""

import functools
import json
import os
import re
from pathlib import Path

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # ONNX Runtime reads this as it is imported.

import onnxruntime
from huggingface_hub import hf_hub_download
from piper import PiperConfig, PiperVoice

REPOSITORY = "rhasspy/piper-voices"
NAME = re.compile(r"(([a-z]+)_[A-Z]+)-(\w+)-(x_low|low|medium|high)")
PAUSE_S = 0.15


class Voice:
    def __init__(self, name: str) -> None:
        """Takes a voice's name, which is downloaded once, or the path of its .onnx file."""
        model = name if Path(name).is_file() else download(name)
        config = PiperConfig.from_dict(json.loads(Path(f"{model}.json").read_bytes()))
        # By default the runtime spins on every core, and starves the recogniser.
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = max(1, (os.cpu_count() or 1) // 2)
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._piper = PiperVoice(onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"]), config)
        self.rate: int = self._piper.config.sample_rate
        # A draft's first sentence is made ahead of time, and a script repeats itself.
        self.speak = functools.lru_cache(maxsize=64)(self._speak)

    def _speak(self, sentence: str) -> bytes:
        """Returns 16-bit samples, with a pause after them. It blocks."""
        speech = b"".join(chunk.audio_int16_bytes for chunk in self._piper.synthesize(sentence))
        return speech + bytes(2 * round(PAUSE_S * self.rate))


def download(name: str) -> str:
    if not (parts := NAME.fullmatch(name)):
        raise ValueError(f"{name!r} is neither a file nor a Piper voice's name, such as en_US-ljspeech-medium")
    locale, language, speaker, quality = parts.groups()
    model = f"{language}/{locale}/{speaker}/{quality}/{name}.onnx"
    try:
        hf_hub_download(REPOSITORY, f"{model}.json")
        return str(hf_hub_download(REPOSITORY, model))
    except Exception as error:
        raise ValueError(f"the voice {name} could not be fetched from {REPOSITORY}: {error}") from error


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=[.!?])\s+", text.strip())
