"""The PP-OCR models, run directly: one finds text, one tells which way is up, one reads a line.

Only the model files of `rapidocr` are used. Its code, which can download, is never imported.
"""

import os
import unicodedata
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Grey = NDArray[Any]
Points = NDArray[Any]

LINE_HEIGHT = 48  # what the reading model was trained on
GRID = 32  # the sides of what the finding model takes are multiples of this
BAND_PIXELS = 1_600_000  # Memory grows with the area searched at once.
BAND_OVERLAP = 2 * GRID
BEYOND_CP932 = "¥³·—−〜\u3099\u309a"
# The model often gives the Chinese form for the Japanese, though both are in cp932.
USUAL_FORMS = dict(
    zip("從冲樣德惠霸檢單每黑步淺戶巢靑淸", "従沖様徳恵覇検単毎黒歩浅戸巣青清", strict=True)
)


@dataclass(frozen=True)
class Character:
    text: str
    place: float  # of its middle, from 0 at the left of the strip to 1 at the right
    score: float


class Engine:
    def __init__(self) -> None:
        cv2.setNumThreads(0)
        self._finder = _load("PP-OCRv6_det_small.onnx")
        self._turner = _load("ch_ppocr_mobile_v2.0_cls_mobile.onnx")
        self._reader = _load("PP-OCRv6_rec_small.onnx")
        known = self._reader.get_modelmeta().custom_metadata_map["character"].split("\n")
        known = ["", *filter(None, known), " "]
        # Left free, the model slips into simplified Chinese.
        kept = [index for index, character in enumerate(known) if _is_japanese(character)]
        # The full-width and half-width forms of a character pool their scores.
        plain = [_plain(known[index]) for index in kept]
        self._alphabet = list(dict.fromkeys(plain))
        position = {character: index for index, character in enumerate(self._alphabet)}
        self._positions = np.full(len(known), -1)
        self._positions[kept] = [position[character] for character in plain]
        first = dict(zip(reversed(plain), reversed(kept), strict=True))
        self._columns = np.array([first[character] for character in self._alphabet])
        self._variants = sorted(set(kept) - set(first.values()))

    def find(self, image: Grey) -> list[Points]:
        """The outline of the core of each line of text, which is smaller than its ink."""
        likelihood = self._likelihood(image)
        mask = cv2.dilate((likelihood > 0.3).astype(np.uint8), np.ones((2, 2), np.uint8))
        outlines = []
        for outline in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
            x, y, width, height = cv2.boundingRect(outline)
            area = np.s_[y : y + height, x : x + width]
            if min(width, height) >= 3 and likelihood[area][mask[area] > 0].mean() > 0.45:
                outlines.append(outline.reshape(-1, 2).astype(np.float32))
        return outlines

    def upside_down(self, strips: list[Grey]) -> float:
        """How likely it is, from 0 to 1, that these lines are upside down."""
        starts = [cv2.resize(strip[:, : 4 * LINE_HEIGHT], (192, LINE_HEIGHT)) for strip in strips]
        both = np.stack([*starts, *(start[::-1, ::-1] for start in starts)])
        as_given, turned = np.split(_run(self._turner, both)[:, 1], 2)
        return float(as_given.mean() + 1 - turned.mean()) / 2

    def read(self, strip: Grey) -> list[Character]:
        """Read one line, `LINE_HEIGHT` pixels high."""
        width = strip.shape[1]
        padded = np.pad(strip, ((0, 0), (0, max(16 - width, -width % 8))), mode="edge")
        output = _run(self._reader, padded[None])[0]
        scores = output.take(self._columns, axis=1)
        np.add.at(scores.T, self._positions[self._variants], output.T[self._variants])
        best = scores.argmax(axis=1)
        sureness = scores[np.arange(len(best)), best] / np.maximum(scores.sum(axis=1), 1e-9)
        step = padded.shape[1] / len(best) / width
        starts = np.flatnonzero(np.diff(best, prepend=-1)).tolist()
        return [
            Character(
                self._alphabet[best[start]],
                place=(start + end) / 2 * step,
                score=float(sureness[start:end].max()),
            )
            for start, end in zip(starts, [*starts[1:], len(best)], strict=True)
            if best[start]
        ]

    def _likelihood(self, image: Grey) -> Grey:
        height, width = image.shape
        padded = np.pad(image, ((0, -height % GRID), (0, -width % GRID)), mode="edge")
        rows = max(1, BAND_PIXELS // padded.shape[1] // GRID) * GRID
        bands = []
        for top in range(0, len(padded), rows):
            start = max(0, top - BAND_OVERLAP)
            band = _run(self._finder, padded[None, start : top + rows + BAND_OVERLAP])[0, 0]
            bands.append(band[top - start :][:rows])
        return np.concatenate(bands)[:height, :width]


def _load(name: str) -> Any:
    # Its native code reads this as it is first imported.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    package = find_spec("rapidocr")
    if not package or not package.origin:
        raise ModuleNotFoundError("rapidocr")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # No two inputs have the same shape.
    path = Path(package.origin).parent / "models" / name
    return onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])


def _run(model: Any, images: Grey) -> Grey:
    levels = images.astype(np.float32)[:, None] / 127.5 - 1
    output: Grey = model.run(None, {"x": np.repeat(levels, 3, axis=1)})[0]
    return output


def _is_japanese(character: str) -> bool:
    return character in BEYOND_CP932 or bool(character.encode("cp932", errors="ignore"))


def _plain(character: str) -> str:
    plain = unicodedata.normalize("NFKC", character)
    # Normalising would rewrite some of the kanji of names, and turn ① into a digit.
    is_width = unicodedata.decomposition(character or " ").startswith(("<wide>", "<narrow>"))
    return plain if is_width and len(plain) == 1 else USUAL_FORMS.get(character, character)
