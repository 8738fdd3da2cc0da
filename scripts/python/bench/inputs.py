"""The benchmark's pictures. They are seeded, so every run has the same ones."""

from collections.abc import Callable
from functools import cache
from itertools import cycle
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import encoders
from encoders import Array

# The slow encoders get this many distinct rows, which then repeat down the picture.
TILE = 256
HUGE = 24_000

COLOURS = np.random.default_rng(0).integers(0, 256, (256, 3), dtype=np.uint8)
INK = np.array([[255] * 3, [0] * 3], np.uint8)


def clouds(width: int, height: int, feature: int, seed: int) -> Array:
    """Smooth noise with features about `feature` pixels across."""
    shape = (height // feature + 2, width // feature + 2)
    coarse = np.random.default_rng(seed).integers(0, 256, shape, dtype=np.uint8)
    return np.array(Image.fromarray(coarse).resize((width, height), Image.Resampling.BICUBIC))


@cache
def photo(side: int) -> Array:
    """Detail at every scale, patches with edges, rough and smooth parts, and grain.

    Like a photograph, it keeps over half of its raw size as a quickly compressed PNG.
    """

    def noise(feature: int, seed: int) -> Array:
        return np.asarray(clouds(side, side, feature, seed) / np.float32(128) - 1)

    roughness = np.clip(noise(400, 10) + 0.6, 0.05, 1)
    detail = sum(noise(2**octave, 11 + octave) * 9 * 1.3**octave for octave in range(1, 6))
    patches = (clouds(side, side, 300, 20) & 64) / np.float32(2)
    light = 112 + 50 * noise(256, 21) + patches + roughness * detail
    tints = [30 * noise(200, seed) + 4 * roughness * noise(3, seed) for seed in (22, 23, 24)]
    grain = np.random.default_rng(3).standard_normal((side, side, 3), np.float32) * 1.5
    return np.asarray(np.clip(light[..., None] + np.dstack(tints) + grain, 0, 255), np.uint8)


def write_photo(directory: Path) -> Array:
    """As `a.bmp`, and as `a.ppm` for libvips, which reads BMP only through ImageMagick."""
    pixels = photo(4096)
    (directory / "a.bmp").write_bytes(encoders.bmp(pixels, 24))
    Image.fromarray(pixels).save(directory / "a.ppm")
    return pixels


@cache
def line_art(side: int) -> Array:
    """Smoothed lines, boxes and lettering in a few colours, on white."""
    image = Image.new("RGB", (2 * side, 2 * side), "white")
    pen, random = ImageDraw.Draw(image), np.random.default_rng(8)
    font = ImageFont.load_default(36)
    for number in range(side):
        x, y, across, down = random.integers(0, [2 * side, 2 * side, 500, 300]).tolist()
        colour, box = tuple(COLOURS[number % 8].tolist()), (x, y, x + across, y + down)
        if number % 4 == 0:
            pen.rectangle(box, colour if number % 16 == 0 else None, "black", 2)
        elif number % 4 == 1:
            pen.line(box, colour, 3)
        else:
            pen.text((x, y), f"Part {number} of the drawing", "black", font)
    return np.array(image.reduce(2))


def typed_page() -> Image.Image:
    page, random = Image.new("1", (2480, 3508), 1), np.random.default_rng(9)
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(42)
    for top in range(250, 3250, 56):
        pen.text((220, top), "".join(random.choice(list("etaoinshrdlucmfw   "), 100)), 0, font)
    return page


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


def write_mixed_icons(directory: Path, count: int) -> dict[str, Array]:
    """Icons in five formats that several peers read. Gives each file's name and its colours."""
    palette, opaque = COLOURS[:16], np.zeros((32, 32), bool)
    formats: dict[str, Callable[[Array], bytes]] = {
        "xbm": lambda indices: encoders.xbm("icon", indices > 7),
        "xpm": lambda indices: encoders.xpm("icon", indices, palette),
        "ico": lambda indices: encoders.ico([encoders.icon_image(indices, 4, palette, opaque)]),
        "bmp": lambda indices: encoders.bmp(indices, 4, palette),
        "ras": lambda indices: encoders.rle_sun_raster(indices, palette),
    }
    pictures = {}
    for number, (extension, encode) in zip(range(count), cycle(formats.items())):
        name, indices = f"icon{number:05}.{extension}", clouds(32, 32, 12, number) >> 4
        (directory / name).write_bytes(encode(indices))
        pictures[name] = INK[indices >> 3] if extension == "xbm" else palette[indices]
    return pictures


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
