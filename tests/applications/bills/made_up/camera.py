"""What holding a tablet over a paper does to it."""

from typing import NamedTuple

import cv2
import numpy as np


class Quality(NamedTuple):
    degrees: float
    slant: float
    fill: float  # the share of the frame that the paper spans
    blur: float
    shade: float
    grain: float


QUALITIES = {
    "easy": Quality(degrees=3, slant=0.01, fill=0.9, blur=0.7, shade=0.1, grain=2),
    "medium": Quality(degrees=8, slant=0.04, fill=0.78, blur=1.3, shade=0.35, grain=4),
    "hard": Quality(degrees=15, slant=0.08, fill=0.62, blur=2.0, shade=0.5, grain=7),
}
LONG, SHORT = 2400, 1800


def photograph(paper, random, *, quality, glare_on=None, cut_through=None, turns=None):
    """The JPEG, and the fields that it no longer shows whole."""
    sheet, lost = np.asarray(paper.image, np.float32), set()
    if glare_on:
        sheet, lost = _with_glare(sheet, paper.places, glare_on, random)
    height, width = sheet.shape[:2]
    frame = np.array((LONG, SHORT) if width > height else (SHORT, LONG))
    matrix = _viewpoint(np.array((width, height)), frame, quality, random)
    if cut_through:
        x = _seen(paper.places[cut_through], matrix)[:, 0]
        edge = x.min() + np.ptp(x) * random.uniform(0.25, 0.8)
        matrix = np.array([[1, 0, frame[0] - edge], [0, 1, 0], [0, 0, 1]]) @ matrix
    for field, places in paper.places.items():
        if ((corners := _seen(places, matrix)) < 0).any() or (corners > frame).any():
            lost.add(field)
    desk = random.choice([(60, 55, 52), (150, 120, 90), (205, 205, 200)])
    image = cv2.warpPerspective(sheet, matrix, frame.tolist(), borderValue=desk)
    image = cv2.GaussianBlur(image, (0, 0), quality.blur * random.uniform(0.75, 1.1))
    noise = np.random.default_rng(random.randrange(2**32))
    shadows = 1 - quality.shade * noise.random((4, 4), np.float32)
    image *= cv2.resize(shadows * 0.96, frame.tolist(), interpolation=cv2.INTER_CUBIC)[..., None]
    image += quality.grain * noise.standard_normal((*image.shape[:2], 1), np.float32)
    turns = random.choice([0, 0, 0, 1, 2, 3]) if turns is None else turns
    pixels = np.rot90(cv2.convertScaleAbs(np.maximum(image, 0)), turns)[..., ::-1]
    return cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes(), lost


def _viewpoint(size, frame, quality, random):
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size
    turn = cv2.getRotationMatrix2D((0, 0), random.uniform(-1, 1) * quality.degrees, 1)[:, :2]
    slants = [[random.uniform(-1, 1) * quality.slant * min(size) for _ in "xy"] for _ in corners]
    seen = corners @ turn + slants
    seen -= (seen.min(axis=0) + seen.max(axis=0)) / 2
    seen = seen * quality.fill * min(frame / np.ptp(seen, axis=0)) + frame / 2
    return cv2.getPerspectiveTransform(np.float32(corners), np.float32(seen))


def _seen(places, matrix):
    corners = [(x, y) for box in places for x in box[::2] for y in box[1::2]]
    return cv2.perspectiveTransform(np.float32([corners]), matrix)[0]


def _with_glare(sheet, places, field, random):
    """A lamp's reflection on any part of the value, its ends included."""
    left, top, right, bottom = random.choice(places[field])
    x, y = random.uniform(left, right), (top + bottom) / 2
    rows, columns = np.ogrid[: len(sheet), : sheet.shape[1]]
    reach = np.hypot((columns - x) / random.uniform(24, 70), (rows - y) / random.uniform(26, 40))
    veil = np.clip(2.5 - 1.5 * reach, 0, 1).astype(np.float32)
    lost = {
        name
        for name, boxes in places.items()
        for a, b, c, d in boxes
        if veil[int(b) : int(d), int(a) : int(c)].mean(axis=0).max() > 0.9
    }
    return sheet + (255 - sheet) * veil[..., None], lost
