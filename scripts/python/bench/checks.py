"""Checking what bitmapfs made. Pillow is the judge."""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

from encoders import Array

Image.MAX_IMAGE_PIXELS = None


def require(condition: object, what: str | Path) -> None:
    if not condition:
        sys.exit(f"wrong output: {what}")


def pixels(path: Path, mode: str) -> Array:
    with Image.open(path) as image:
        return np.array(image.convert(mode))


def expect(path: Path, mode: str, wanted: Array) -> None:
    require(np.array_equal(pixels(path, mode), wanted), path)


def expect_likeness(got: Array, wanted: Array, tolerance: float) -> None:
    """A dithered picture must match its source when both are seen from afar."""
    afar = [np.array(Image.fromarray(each).reduce(16), float) for each in (got, wanted)]
    require(abs(afar[0] - afar[1]).mean() < tolerance, "a dithered view")
