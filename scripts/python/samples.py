"""Draws the sample pictures and writes them into a directory, at least one for each format."""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import encoders
from encoders import Array


def grid(width: int, height: int) -> tuple[Array, Array]:
    """Coordinates of pixel centres, from -1 at the top to 1 at the bottom."""
    y, x = np.mgrid[:height, :width] + 0.5
    return (2 * x - width) / height, (2 * y - height) / height


def blend(t: Array, *colours: str) -> Array:
    """Colours along a gradient, for `t` from 0 to 1."""
    stops = np.array([list(bytes.fromhex(colour)) for colour in colours])
    places = np.linspace(0, 1, len(stops))
    channels = [np.interp(t, places, stops[:, channel]) for channel in range(3)]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def ramp(count: int, *colours: str) -> Array:
    return blend(np.linspace(0, 1, count), *colours)


def levels(t: Array, count: int) -> Array:
    return np.asarray(np.clip(t * count, 0, count - 1), dtype=np.uint8)


def sunset() -> Array:
    x, y = grid(150, 100)
    picture = blend((y + 1) / 1.3, "1b1f4b", "6b3074", "e4572e", "ffc857")
    picture[np.hypot(x - 0.35, y - 0.02) < 0.27] = (255, 243, 196)
    for layer, colour in enumerate(ramp(4, "a8446b", "5a2a60", "17132e")):
        ridge = 0.12 * np.sin(2.3 * x + 2 * layer + 4) + 0.04 * np.sin(7 * x + 5 * layer)
        picture[y > 0.22 + 0.2 * layer + ridge] = colour
    return picture


def mandelbrot() -> Array:
    x, y = grid(160, 120)
    c = 1.2 * (x + 1j * y) - 0.6
    z, steps = np.zeros_like(c), np.zeros(c.shape, np.uint8)
    for _ in range(31):
        inside = abs(z) < 4
        z[inside] = z[inside] ** 2 + c[inside]
        steps += inside
    return steps


def tiles() -> Array:
    x, y = grid(96, 96)
    return levels((np.cos(2 * np.pi * x) + np.cos(2 * np.pi * y) + 2) / 4, 8)


def colour_wheel() -> Array:
    x, y = grid(80, 80)
    sector = levels(np.arctan2(y, x) / (2 * np.pi) + 0.5, 12) + 1
    return np.where(abs(np.hypot(x, y) - 0.65) < 0.3, sector, 0)


def compass() -> Array:
    x, y = grid(95, 95)
    along, across = np.maximum(abs(x), abs(y)), np.minimum(abs(x), abs(y))
    depth = 0.2 * (0.98 - along) - across
    shaded = (x * y > 0) == (abs(x) > abs(y))
    rings = (abs(np.hypot(x, y) - 0.7) < 0.03) | (abs(np.hypot(x, y) - 0.6) < 0.012)
    return np.where(depth > 0, shaded | (depth < 0.022), rings)


def spiral() -> Array:
    x, y = grid(56, 56)
    return np.asarray(
        (np.sin(16 * np.hypot(x, y) + 2 * np.arctan2(y, x)) > 0) & (x * x + y * y < 0.94)
    )


def planet() -> Array:
    """Premultiplied, and stored as r8g8b8a8 is: alpha first."""
    x, y = grid(72, 72)
    z = np.sqrt(np.clip(0.85 - x * x - y * y, 0, 1))
    bands = blend(np.sin(9 * (y + 0.25 * x - 0.3 * z)) / 2 + 0.5, "b5562e", "e9b872", "fff1d0")
    alpha = np.clip((0.92 - np.hypot(x, y)) * 36, 0, 1)
    light = np.clip(0.3 + 0.75 * z - 0.35 * x - 0.25 * y, 0.1, 1) * alpha
    return np.dstack([alpha * 255, bands[..., ::-1] * light[..., None]]).astype(np.uint8)


def ripples(width: int, height: int, count: int) -> Array:
    x, y = grid(width, height)
    waves = np.cos(13 * np.hypot(x - 0.5, y + 0.2)) + np.cos(13 * np.hypot(x + 0.5, y - 0.2))
    return levels(waves / 4 + 0.5, count)


def robot() -> Array:
    """Four greys, 0 white."""
    image = Image.new("L", (48, 48))
    draw = ImageDraw.Draw(image)
    draw.line((24, 4, 24, 12), 3, 2)
    draw.ellipse((21, 1, 28, 7), 2, 3)
    draw.rectangle((2, 22, 45, 32), 2, 3)
    draw.rounded_rectangle((6, 11, 41, 44), 7, 1, 3, 2)
    for left in (12, 27):
        draw.ellipse((left, 18, left + 9, 27), 0, 3)
        draw.rectangle((left + 4, 22, left + 6, 24), 3)
    for left in range(14, 34, 5):
        draw.rectangle((left, 33, left + 5, 38), 0, 3)
    return np.array(image)


def arrow() -> Array:
    image = Image.new("1", (16, 16))
    ImageDraw.Draw(image).polygon((2, 0, 2, 12, 5, 10, 7, 15, 10, 14, 8, 9, 12, 9), 1)
    return np.array(image)


def page() -> Array:
    image = Image.new("1", (174, 200))
    draw = ImageDraw.Draw(image)
    draw.rectangle((2, 2, 171, 197), None, 1, 2)
    draw.text((87, 30), "RFC 797", 1, ImageFont.load_default(32), "mm")
    for i, height in enumerate((24, 44, 36, 62, 80)):
        draw.rectangle((22 + 28 * i, 140 - height, 40 + 28 * i, 140), i % 2, 1, 2)
    for i, width in enumerate((140, 120, 134, 70)):
        draw.line((16, 152 + 10 * i, 16 + width, 152 + 10 * i), 1, 2)
    return np.array(image)[::2]


def plasma() -> Array:
    x, y = grid(81, 60)
    swirl = np.sin(2 * x + np.sin(3 * y)) + np.sin(2.5 * y + np.cos(2 * x))
    return blend(swirl / 4 + 0.5, "03045e", "0096c7", "90e0ef", "fff3b0", "f77f00")


def samples() -> dict[str, bytes]:
    fire = ramp(32, "0b1036", "2a6fdb", "f4f7ff", "ffb000", "c1121f", "4a0e2e", "000000")
    sea = ramp(8, "003049", "2a9d8f", "fdf0d5", "e76f51")
    hues = ramp(13, "e63946", "f4a300", "f6e05e", "2a9d8f", "277da1", "7b2cbf", "e63946")
    hues[0] = 255
    heat = ramp(16, "440154", "31688e", "35b779", "fde725")
    greys = encoders.pack_rows(ripples(96, 72, 16), 4).tobytes()
    return {
        "README": b"These pictures are drawn by scripts/make-samples.\n",
        "sunset.bmp": encoders.bmp(sunset(), 24),
        "mandelbrot.rle": encoders.rle_bmp(mandelbrot(), 8, fire),
        "tiles.bmp": encoders.rle_bmp(tiles(), 4, sea),
        "wheel-os2.bmp": encoders.os2_bmp(colour_wheel(), 4, hues),
        "compass.xbm": encoders.xbm("compass", compass(), hotspot=(47, 47)),
        "spiral-x10": encoders.xbm("spiral", spiral(), x10=True),
        "planet.bit": encoders.compressed_plan9("r8g8b8a8", 72, planet().reshape(72, -1)),
        "ripples.bit": encoders.plan9_fields(2, 10, 20, 106, 92) + greys,
        "robot.1": encoders.plan9_text(robot(), 2, 4),
        "arrow": encoders.plan9_text(arrow(), 1, 1),
        "waves.bmf": encoders.starbase(ripples(128, 96, 16), 4, heat, plane_major=True),
        "plasma.bmf": encoders.starbase(plasma(), 24, None, plane_major=False),
        "report.fax": encoders.rfc797(page(), y_increment=2),
    }


def main() -> None:
    for name, content in samples().items():
        Path(sys.argv[1], name).write_bytes(content)


if __name__ == "__main__":
    main()
