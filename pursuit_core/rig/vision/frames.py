"""Tells sound frames from damaged and repeated ones, counts them, and cuts windows from them."""

from dataclasses import dataclass

import cv2
import numpy as np

from pursuit_core.arrays import Points
from pursuit_core.rig.vision.projection import Image

_JPEG_START, _JPEG_SCAN, _JPEG_END = b"\xff\xd8", b"\xff\xda", b"\xff\xd9"
_UNDECODED = 128  # the grey that libjpeg leaves where its data ran out
_MORE_DATA = bytes(range(1, 255))


@dataclass
class FrameCounts:
    """Frames since the source was opened. `lost` ones never came; `late` ones waited too long."""

    received: int = 0
    damaged: int = 0
    repeated: int = 0
    lost: int = 0
    late: int = 0

    @property
    def sent(self) -> int:
        """All that the source gave."""
        return self.received + self.damaged + self.lost + self.late


class FreezeCheck:
    """A live sensor's noise never repeats, so the same pixels again mean a stuck driver."""

    def __init__(self) -> None:
        self._sample: Image | None = None

    def repeats(self, image: Image) -> bool:
        """Whether this is the frame of the last call again."""
        previous, self._sample = self._sample, image[::8].copy()
        return previous is not None and np.array_equal(previous, self._sample)


def stacked_windows(image: Image, corners: Points, side: int) -> tuple[Image, Points]:
    """Squares with these top left corners, kept within the frame, one below another in a strip.

    Also gives, for each, the shift from its pixels in the strip to those in the frame.
    """
    left = np.clip(corners.real, 0, image.shape[1] - side).astype(int)
    top = np.clip(corners.imag, 0, image.shape[0] - side).astype(int)
    windows = [image[v : v + side, u : u + side] for u, v in zip(left, top, strict=True)]
    return np.vstack(windows), left + 1j * (top - side * np.arange(len(top)))


def decode(data: bytes) -> Image | None:
    """The picture in a JPEG or PNG frame, or None if it is empty, cut short or lacks a piece.

    OpenCV passes such a JPEG, with the robots in it shifted or left over from the frame before.
    """
    if not data.startswith(_JPEG_START):
        return _decode(data)
    end = data.rfind(_JPEG_END)
    if not 0 < data.rfind(_JPEG_SCAN) < end or (image := _decode(data)) is None:
        return None
    if (image[-4:, -4:] == _UNDECODED).all():
        # The floor may really be that grey. Only a decoder that ran out would use more data.
        longer = _decode(data[:end] + _MORE_DATA + _JPEG_END)
        if longer is None or not np.array_equal(image, longer):
            return None
    return image


def _decode(data: bytes) -> Image | None:
    try:
        return cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR)
    except cv2.error:
        return None
