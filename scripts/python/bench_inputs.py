"""The benchmark's pictures. They are seeded, so every run has the same ones."""

from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

import encoders
from encoders import Array

# The slow encoders get this many distinct rows, which then repeat down the picture.
TILE = 256

COLOURS = np.random.default_rng(0).integers(0, 256, (256, 3), dtype=np.uint8)
INK = np.array([[255] * 3, [0] * 3], np.uint8)


def clouds(width: int, height: int, feature: int, seed: int) -> Array:
    """Smooth noise with features about `feature` pixels across."""
    shape = (height // feature + 2, width // feature + 2)
    coarse = np.random.default_rng(seed).integers(0, 256, shape, dtype=np.uint8)
    return np.array(Image.fromarray(coarse).resize((width, height), Image.Resampling.BICUBIC))


@cache
def photo(side: int) -> Array:
    """Smooth colour with a little grain."""
    smooth = np.dstack([clouds(side, side, 128, seed) for seed in range(3)])
    grain = np.random.default_rng(3).integers(0, 4, smooth.shape, dtype=np.uint8)
    return np.asarray(np.minimum(smooth, 252) + grain)


@cache
def drawing(side: int) -> Array:
    """Contour lines, about half black."""
    return np.asarray(clouds(side, side, 64, 4) & 16 != 0)


@cache
def chart(width: int, height: int) -> Array:
    """Indices in runs of about eight pixels, with a few speckles."""
    indices = clouds(width, height, 96, 5) & 0xF8
    speckled = np.random.default_rng(6).random(indices.shape) < 0.01
    return np.asarray(indices + speckled, dtype=np.uint8)


def stacked_chart(side: int) -> Array:
    return np.tile(chart(side, TILE), (side // TILE, 1))


def icons(count: int) -> dict[str, Array]:
    bits = np.random.default_rng(7).random((count, 32, 32)) < 0.4
    return {f"icon{number:06}": ink for number, ink in enumerate(bits)}


def write_icons(directory: Path, pictures: dict[str, Array]) -> Path:
    directory.mkdir()
    for name, ink in pictures.items():
        (directory / f"{name}.xbm").write_bytes(encoders.xbm(name, ink))
    return directory


def write_raw_chart(path: Path, side: int) -> Array:
    """Writes an 8-bit BMP a tile at a time, and returns the tile."""
    tile = chart(side, side // 100)
    rows = encoders.bmp_rows(tile, 8)
    with path.open("wb") as file:
        file.write(encoders.bmp_header((side, side), 8, COLOURS, 100 * len(rows)))
        file.writelines([rows] * 100)
    return tile


def write_rle_chart(path: Path, side: int) -> None:
    """The same picture as `write_raw_chart`."""
    path.write_bytes(encoders.rle_bmp(chart(side, side // 100), 8, COLOURS, repeats=100))
