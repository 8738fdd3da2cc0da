"""Draws the sample pictures and writes them into a directory, at least one for each format."""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import desktop_samples
import encoders
import home_samples
from drawing import blend, grid, levels, ramp, saved
from encoders import Array

C_PROGRAM = b"""#include <stdio.h>

int main(void) {
%s    return printf("%%d bytes\\n", (int) sizeof arrow_bits) < 0;
}
"""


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


def moon() -> Array:
    x, y = grid(64, 64)
    lit = (np.hypot(x + 0.1, y) < 0.68) & (np.hypot(x - 0.22, y + 0.18) > 0.56)
    for across, down, size in ((0.4, -0.2, 0.26), (0.72, -0.66, 0.17), (0.74, 0.5, 0.17)):
        lit |= np.sqrt(abs(x - across + 1 / 64)) + np.sqrt(abs(y - down)) < np.sqrt(size) * 1.1
    return np.asarray(~lit & (x**8 + y**8 < 0.9))


def balloon() -> Array:
    """0 is transparent, 1 the ropes, 2 the basket, and the rest four shades of two stripes."""
    x, y = grid(48, 64)
    dome = np.sqrt(np.clip(0.42 - (y + 0.3) ** 2, 0, 1))
    radius = np.where(y < 0.05, dome, 0.545 - 0.8 * (y - 0.05)) * (y < 0.52)
    around = np.arcsin(np.clip(x / np.maximum(radius, 0.01), -1, 1))
    stripe = np.round(around * 2.4).astype(int) % 2
    picture = np.where(abs(x) < radius, 3 + 4 * stripe + levels(0.4 + 0.4 * around + 0.2 * y, 4), 0)
    picture[(abs(abs(x) - 0.14) < 0.02) & (y >= 0.52) & (y < 0.75)] = 1
    picture[(abs(x) < 0.17) & (abs(y - 0.84) < 0.11)] = 2
    return picture


def gem(side: int) -> Array:
    """0 around it, and facets from 1, the darkest, to 15."""
    x, y = grid(side, side)
    half_width = np.where(y < -0.25, 0.95 + 0.9 * (y + 0.25), 0.95 - 0.82 * (y + 0.25))
    facet = levels(x / np.maximum(half_width, 0.01) / 2 + 0.5, 5)
    shade = np.where(y < -0.25, 15 - 2 * abs(facet.astype(int) - 1), 10 - 2 * facet)
    return np.where((abs(x) < half_width) & (y > -0.75), shade, 0)


def gem_images() -> list[bytes]:
    blues = ramp(16, "000000", "0b3c8c", "1f8fe0", "8fe3ff", "ffffff")
    large = gem(4 * 64)
    covered = (large > 0).reshape(64, 4, 64, 4).mean(axis=(1, 3))
    colours = blues[large].reshape(64, 4, 64, 4, 3).mean(axis=(1, 3))
    smooth = np.dstack([colours / np.maximum(covered, 0.01)[..., None], covered * 255])
    images = [encoders.icon_image(gem(side), 4, blues, gem(side) == 0) for side in (16, 32)]
    deep = encoders.icon_image(smooth.round().astype(np.uint8), 32, None, covered == 0)
    return [*images, deep]


def target() -> Array:
    x, y = grid(32, 32)
    return np.where(np.hypot(x, y) < 0.97, 1 + levels(np.hypot(x, y), 5), 0)


def dunes() -> Array:
    """Sixteen shades of sky, then sixteen of sand."""
    x, y = grid(160, 100)
    picture = levels((y + 1) / 1.1, 16)
    picture[np.hypot(x + 0.8, y + 0.45) < 0.16] = 16
    for layer in range(4):
        phase = 1.9 * x + 2.4 * layer
        depth = y + 0.05 - 0.24 * layer - 0.14 * np.sin(phase)
        shade = 0.12 + 0.14 * layer + 0.5 * depth + 0.14 * np.cos(phase)
        picture = np.where(depth > 0, 16 + levels(shade, 16), picture)
    return picture


def window() -> Array:
    """An oscilloscope under a title bar, in five colours."""
    image = Image.new("L", (144, 112), 1)
    draw = ImageDraw.Draw(image)
    draw.fontmode = "1"
    draw.text((72, 9), "scope", 2, ImageFont.load_default(12), "mm")
    draw.rectangle((5, 5, 13, 13), None, 2)
    draw.rectangle((3, 19, 140, 108), 0, 2)
    for step in range(1, 6):
        draw.line((3 + 23 * step, 20, 3 + 23 * step, 107), 3)
        draw.line((4, 19 + 15 * step, 139, 19 + 15 * step), 3)
    t = np.linspace(0, 2 * np.pi, 400)
    draw.line(np.c_[72 + 58 * np.sin(3 * t), 64 + 37 * np.sin(4 * t)].ravel().tolist(), 4, 2)
    return np.array(image)


def heart() -> Array:
    x, y = grid(16, 16)
    return np.asarray(x * x + (1.15 * y + 0.75 * np.sqrt(abs(x)) - 0.3) ** 2 < 0.72)


def star() -> Array:
    image = Image.new("1", (64, 60))
    draw = ImageDraw.Draw(image)
    turns = np.arange(11) * np.pi / 5
    radii = np.where(np.arange(11) % 2, 12, 31)
    points = np.c_[32 + radii * np.sin(turns), 32 - radii * np.cos(turns)].tolist()
    for i in range(10):
        draw.polygon([32, 32, *points[i], *points[i + 1]], i % 2, 1)
    draw.line([value for point in points for value in point], 1)
    return np.array(image)


def rosette() -> Array:
    x, y = grid(120, 120)
    centres = 0.48 * np.exp(2j * np.pi * np.arange(12) / 12)
    return np.asarray(sum(abs(x + 1j * y - centre) < 0.48 for centre in centres) % 2 == 1)


def aurora() -> Array:
    x, y = grid(144, 96)
    height = 0.1 + 0.22 * np.sin(1.7 * x) + 0.08 * np.sin(5 * x + 1) - y
    glow = np.exp(np.where(height > 0, -2.4, 14) * height) * (0.85 + 0.15 * np.sin(23 * x + 3 * y))
    hills = y > 0.62 + 0.3 * abs((0.9 * x + 0.3) % 1 - 0.5) + 0.03 * np.sin(9 * x)
    return np.where(hills, 0, 4 + levels(glow, 28))


def bubbles() -> Array:
    x, y = grid(96, 96)
    image = Image.new("RGBA", (96, 96))
    for colour, turn in (("e63946", 0), ("2a9d8f", 1), ("f4a300", 2)):
        distance = abs(x + 1j * y + 0.36j * np.exp(2j * np.pi * turn / 3) - 0.08j)
        alpha = (np.clip((0.56 - distance) * 48, 0, 1) * 190).astype(np.uint8)
        layer = np.dstack([blend(distance / 0.56, "ffffff", colour, colour), alpha])
        image.alpha_composite(Image.fromarray(layer))
    return np.array(image)


def nebula() -> Array:
    x, y = grid(160, 112)
    radius, angle = np.hypot(x, 1.5 * y), np.arctan2(1.5 * y, x)
    arms = 0.6 + 0.4 * np.cos(2 * angle - 7 * radius) * np.minimum(3 * radius, 1)
    light = arms * np.exp(-1.1 * radius**2) + 0.5 * np.exp(-14 * radius**2)
    return blend(light, "05051a", "2b1a66", "9d4edd", "ffb4d2", "fffbe6")


def torus() -> Array:
    x, y = grid(72, 72)
    radius = np.hypot(x, y)
    slope = (radius - 0.62) / 0.3
    light = 0.75 * np.sqrt(np.clip(1 - slope**2, 0, 1)) - 0.4 * slope * (x + y) / radius
    return levels(np.where(abs(slope) < 1, 0.1 + 0.85 * light, 1), 256)


def further_samples() -> dict[str, bytes]:
    """The formats that are only read."""
    stripes = [ramp(4, "ff6b5e", "a3161f"), ramp(4, "fff6d6", "d9a441")]
    cloth = np.vstack([ramp(3, "ffffff", "3d2b1f", "9c6634"), *stripes])
    rings = ramp(6, "000000", "ffc857", "d62828", "ffffff", "277da1", "14213d")
    desert = np.vstack(
        [ramp(16, "2c6fbb", "9ad1e8", "ffe8c2"), ramp(16, "fff1c9", "e59544", "6e2f1a")]
    )
    phosphor = ramp(5, "06140c", "5f7fa8", "ffffff", "174a2b", "5dff9b")
    night = ramp(32, "02030a", "101a4a", "3b2f8f", "1f9e89", "5ef2a0", "eaffd6")
    return {
        "moon.icon": encoders.sun_icon(moon()),
        "balloon.xpm": encoders.xpm("balloon", balloon(), cloth, transparent=0),
        "gem.ico": encoders.ico(gem_images()),
        "target.ptr": encoders.os2_pointer(target(), rings, target() == 0),
        "dunes.ras": encoders.rle_sun_raster(dunes(), desert),
        "scope.xwd": encoders.xwd("scope", window(), phosphor),
        "heart": encoders.blit_texture("heart", heart()),
        "star": encoders.blit_rows(star()),
        "rosette": encoders.blit_bitfile(rosette()),
        "aurora.pic": encoders.runcode_picfile(aurora(), night),
        "bubbles.png": saved(bubbles(), "PNG"),
        "nebula.jpg": saved(nebula(), "JPEG", quality=90),
        "torus.pgm": saved(torus(), "PPM"),
    }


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
    everything = samples() | further_samples() | home_samples.samples(gem_images()[:2])
    everything |= desktop_samples.samples()
    everything["cursor.c"] = C_PROGRAM % encoders.xbm("arrow", arrow(), hotspot=(2, 0))
    for name, content in everything.items():
        Path(sys.argv[1], name).write_bytes(content)


if __name__ == "__main__":
    main()
