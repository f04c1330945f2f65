"""RapidOCR's recognition model on ONNX Runtime. The model is a file in RapidOCR's wheel; nothing is downloaded."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from warehouse.errors import PassingError

# ONNX Runtime starts its telemetry as it loads, before its own switch can be called.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

HEIGHT = 48
# Pixels of a strip for each frame of the model's answer.
STEP = 8
MOST_THREADS = 16
# The first is the model's "nothing here".
ALPHABET = ["", *map(chr, range(32, 127)), *"°℃℉µ±×≤≥§†‡•·£€¢½¼¾αβγδεηθλνπρστφχωΔΣΩ"]
# The model takes grey levels as -1 to 1.
MIDDLE_GREY = 127.5
# ONNX Runtime's level for logging errors and nothing milder.
LOG_ERRORS = 3
_LOOK_ALIKES = {"μ": "µ", "º": "°", "Ο": "O", "ο": "o", "，": ",", "。": ".", "〈": "<", "〉": ">"}
_LOOK_ALIKES |= {"¨": '"', "´": "'", "¯": "-", "¸": ","}
_LOOK_ALIKES |= dict.fromkeys("−–—―一⁻₋", "-") | dict.fromkeys("‘’′", "'") | dict.fromkeys("“”″", '"')


def recognise(strips: Sequence[np.ndarray]) -> list[np.ndarray]:
    """For each grey strip of HEIGHT pixels, the chance of each character of ALPHABET in each frame."""
    if not strips:
        return []
    session, kept, folding = _model()

    def run(strip: np.ndarray) -> np.ndarray:
        pixels = np.repeat((strip.astype(np.float32) / MIDDLE_GREY - 1)[None, None], 3, axis=1)
        chances = session.run(None, {"x": pixels})[0][0]
        return np.add.reduceat(chances[:, kept], folding, axis=1)

    # One strip to a thread: batches would need padding, and threads within the model spend CPU time on waiting.
    with ThreadPoolExecutor(min(_cores(), MOST_THREADS)) as pool:
        return list(pool.map(run, strips))


def _plain(character: str) -> str:
    """Without accent, width or raising. A speck over a letter is far more common than an accent."""
    return "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _model() -> tuple[Any, np.ndarray, np.ndarray]:
    """The session, the model's classes in the order of ALPHABET, and where each character's classes start."""
    import onnxruntime

    # Importing RapidOCR itself would load much that is not needed.
    package = find_spec("rapidocr")
    models = sorted(Path(package.origin).parent.glob("models/*_rec_*.onnx")) if package and package.origin else []
    if not models:
        raise PassingError("RapidOCR's recognition model is missing. Install stackfactor again.")
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = LOG_ERRORS
    session = onnxruntime.InferenceSession(str(models[-1]), options, providers=["CPUExecutionProvider"])
    classes = ["", *session.get_modelmeta().custom_metadata_map["character"].removesuffix("\n").split("\n"), " "]
    places = {character: place for place, character in enumerate(ALPHABET)}
    folded = [c if c in places else _LOOK_ALIKES.get(c) or _plain(c) for c in classes]
    pairs = np.array(sorted((places[c], number) for number, c in enumerate(folded) if c in places))
    return session, pairs[:, 1], np.searchsorted(pairs[:, 0], np.arange(len(ALPHABET)))
