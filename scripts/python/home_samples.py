"""The sample pictures in the formats of home computers, in GIF and in TIFF."""

import numpy as np
from PIL import Image, ImageDraw

import encoders
import home_encoders
from drawing import blend, grid, levels, ramp, saved
from encoders import Array


def ball() -> Array:
    """0 around it, then seven shades each of its two colours."""
    x, y = grid(80, 80)
    z = np.sqrt(np.clip(0.85 - x * x - y * y, 0, 1))
    stripe = np.floor(3 * np.arctan2(x + 0.3 * y, z + 0.01)).astype(int) % 2
    return np.where(z > 0, 1 + 7 * stripe + levels(0.2 + 0.7 * z - 0.3 * x - 0.3 * y, 7), 0)


def kite() -> Array:
    x, y = grid(64, 80)
    inside = abs(x) < np.where(y < -0.3, 0.9 * (y + 0.95), 0.585 - 0.65 * (y + 0.3))
    tail = (y > 0.6) & (abs(x - 0.1 * np.sin(18 * y)) < 0.03)
    return np.where(inside, 8 + (x > 0) + 2 * (y > -0.3), np.where(tail, 8, levels(y / 2 + 0.5, 8)))


def orb() -> Array:
    x, y = grid(48, 48)
    colours = blend(np.hypot(x + 0.3, y + 0.35) / 1.3, "ffffff", "2ec4b6", "0b3954")
    return np.dstack([colours, np.clip((0.92 - np.hypot(x, y)) * 24, 0, 1) * 255]).astype(np.uint8)


def shell() -> Array:
    x, y = grid(64, 64)
    turn = (np.log(np.hypot(x, y)) * 1.4 - np.arctan2(y, x) / (2 * np.pi)) % 1
    return np.where(np.hypot(x, y) < 0.95, 16 * levels(np.sin(np.pi * turn), 16), 255)


def horizon() -> Array:
    x, y = grid(320, 200)
    depth = np.maximum(y, 0.01)
    lines = ((x / depth) % 0.6 < 0.02 / depth) | ((1 / depth) % 0.5 < 0.012 / depth**2)
    sky = np.where(np.hypot(x, y + 0.1) < 0.5, 12 + levels(y + 0.9, 4), levels(y + 1, 10))
    return np.where(y > 0.1, 10 + lines, sky)


def peaks() -> Array:
    x, y = grid(320, 200)
    picture = levels(y + 1, 8)
    for layer in range(4):
        zigzag = (0.7 * x + 0.37 * layer) % 1 - 0.5
        picture = np.where(
            y > 0.3 * layer - 0.5 + abs(zigzag), 8 + 2 * layer + (zigzag > 0), picture
        )
    return picture


def disk() -> Array:
    """In the Workbench's grey, black, white and blue."""
    image = Image.new("L", (40, 40))
    draw = ImageDraw.Draw(image)
    draw.polygon((1, 1, 34, 1, 38, 5, 38, 38, 1, 38), 3, 1)
    draw.rectangle((10, 1, 29, 13), 0, 1)
    draw.rectangle((22, 4, 25, 10), 1)
    draw.rectangle((6, 19, 33, 38), 2, 1)
    for down in (24, 28, 32):
        draw.line((10, down, 29, down), 0)
    return np.array(image)


def rainbow() -> Array:
    x, y = grid(96, 56)
    band = np.floor((1.65 - np.hypot(x, y - 0.85)) * 7).astype(int)
    return np.where((band >= 0) & (band < 6) & (y < 0.85), band + 1, 0)


def maze() -> Array:
    """True is white."""
    y, x = np.mgrid[:96, :96]
    rises = np.random.default_rng(1).random((8, 8))[y // 12, x // 12] < 0.5
    return np.asarray(abs(np.where(rises, 11 - x % 12, x % 12) - y % 12) > 1)


def samples(icon_images: list[bytes]) -> dict[str, bytes]:
    shades = [ramp(7, "5c0a12", "ff4d4d"), ramp(7, "6b6b78", "ffffff")]
    shiny = np.vstack([ramp(1, "a8b8d0"), *shades, ramp(1, "000000")])
    cloth = np.vstack(
        [ramp(8, "4ea8de", "e0fbfc"), ramp(4, "d62828", "fcbf49", "2a9d8f", "7b2cbf")]
    )
    dusk = np.vstack([ramp(10, "000020", "c02080"), ramp(2, "200040", "00e0ff")])
    hills = np.vstack([ramp(8, "4080ff", "ffe0c0"), ramp(8, "c0c0ff", "406080", "004020")])
    arc = ramp(7, "ffffff", "e63946", "f4a300", "f6e05e", "2a9d8f", "277da1", "7b2cbf")
    bitmap = encoders.bmp(rainbow()[::2, ::2], 4, arc)[14:]
    return {
        "ball.iff": home_encoders.ilbm(ball(), 4, shiny),
        "kite.pcx": saved(kite(), "PCX", cloth),
        "orb.tga": saved(orb(), "TGA", rle=True),
        "shell.sgi": home_encoders.rle_sgi(shell()),
        "grid.pc1": home_encoders.packed_degas(
            horizon(), np.vstack([dusk, ramp(4, "ffff40", "ff4040")])
        ),
        "peaks.neo": home_encoders.neochrome(peaks(), hills),
        "disk.info": home_encoders.amiga_icon(disk()),
        "rainbow.gif": saved(rainbow(), "GIF", arc, transparency=0),
        "maze.tif": saved(maze(), "TIFF", compression="group4"),
        "gem.exe": home_encoders.windows_program(icon_images, bitmap),
    }
