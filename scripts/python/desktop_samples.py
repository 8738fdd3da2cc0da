"""The sample pictures of the classic Mac, Windows help and RISC OS, and the compressed ones."""

import gzip

import numpy as np
from PIL import Image, ImageDraw

import desktop_encoders as desktop
import encoders
import wrapper_encoders
from drawing import grid, levels, ramp
from encoders import Array, pack_rows


def sailboat() -> Array:
    """True is black."""
    image = Image.new("1", (576, 720))
    draw = ImageDraw.Draw(image)
    draw.polygon((296, 120, 296, 470, 480, 470), 0, 1, 6)
    draw.polygon((272, 190, 272, 470, 120, 470), 1)
    draw.polygon((88, 496, 496, 496, 432, 568, 152, 568), 1)
    for down in (600, 632, 664):
        draw.line((down - 560, down, 1136 - down, down), 1, 4)
    return np.array(image)


def lantern() -> Array:
    x, y = grid(64, 80)
    radius = np.hypot(x / 0.7, y / 0.72)
    paper = np.where((y * 7) % 1 < 0.18, 4, 5 + levels(1 - radius, 6))
    cap = (abs(x) < 0.25) & (abs(y) < 0.82) | (abs(x) < 0.03)
    return np.where(radius < 1, paper, np.where(cap, 3, levels(1.7 - radius, 3))).astype(np.uint8)


def flower(side: int) -> Array:
    """0 around it, 1 in its middle, 2 for its petals and 3 for their outline."""
    x, y = grid(side, side)
    radius = np.hypot(x, y)
    inside = 0.72 + 0.24 * np.cos(6 * np.arctan2(y, x)) - radius
    parts = np.select([inside < 0, inside < 3 / side, radius < 0.28], [0, 3, 1], 2)
    return np.array(parts, dtype=np.uint8)


def icon_family() -> dict[bytes, bytes]:
    resources = {}
    for side, coloured, black in ((32, b"icl4", b"ICN#"), (16, b"ics4", b"ics#")):
        parts = flower(side)
        resources[coloured] = pack_rows(np.array([0, 1, 4, 15], np.uint8)[parts], 4).tobytes()
        resources[black] = pack_rows(np.vstack([parts % 2 == 1, parts > 0]), 1).tobytes()
    return resources


def chart() -> Array:
    y, x = np.mgrid[:64, :96]
    bar = np.minimum(x // 18, 4)
    is_bar = (x % 18 > 5) & (x < 90) & (y > np.array([44, 30, 36, 18, 6])[bar]) & (y < 60)
    return np.asarray(np.select([is_bar, (x == 2) | (y == 60)], [2 + bar, 1], 0), np.uint8)


def bullet() -> Array:
    return np.asarray(np.hypot(*grid(8, 8)) < 0.8, np.uint8)


def toadstool(width: int, height: int) -> Array:
    """In the desktop's colours, with 1 around it. It is square on the screen, whatever its rows."""
    x, y = grid(width, height)
    x = x * height / width
    cap = (np.hypot(x / 0.95, (y - 0.1) / 0.95) < 1) & (y < 0.1)
    spot = np.hypot((x + 0.3) % 0.6 - 0.3, (y + 0.5 * abs(x)) % 0.55 - 0.2) < 0.12
    stem = (abs(x) < 0.2 + 0.12 * y) & (y > 0) & (y < 0.92)
    return np.select([cap & spot, cap, stem], [0, 11, 12], 1).astype(np.uint8)


def leaf() -> Array:
    x, y = grid(48, 48)
    along, across = (x - y) / 1.41, abs(x + y) / 1.41
    vein = (across < 0.03) | ((along - across) % 0.3 < 0.05)
    return np.where(across < 0.5 - 0.4 * along**2, np.where(vein, 1, 2 + levels(2 * across, 4)), 0)


def snowflake() -> Array:
    x, y = grid(48, 48)
    angle = abs((np.arctan2(x, y) + np.pi / 6) % (np.pi / 3) - np.pi / 6)
    along, across = np.hypot(x, y) * np.cos(angle), np.hypot(x, y) * np.sin(angle)
    twig = ((along - across) % 0.3 < 0.07) & (across < 0.2) & (along > 0.3)
    return np.asarray(((across < 0.05) | twig) & (along < 0.92))


def eclipse() -> Array:
    x, y = grid(64, 48)
    return np.where(np.hypot(x - 0.06, y) < 0.5, 0, levels(1.9 - 1.8 * np.hypot(x, y), 8))


def samples() -> dict[str, bytes]:
    glow = np.vstack([ramp(3, "10102a", "4a2038"), ramp(8, "201008", "c1121f", "ffb000", "fff3b0")])
    bars = np.vstack([ramp(2, "ffffff", "000000"), ramp(5, "277da1", "2a9d8f", "f4a300")])
    green = np.vstack([ramp(2, "fdf0d5", "1b4332"), ramp(4, "95d5b2", "2d6a4f")])
    corona = encoders.rle_sun_raster(eclipse(), ramp(8, "000010", "c05020", "fff8e0"))
    sprites = [
        desktop.sprite(name, mode, pixels, pixels != 1)
        for name, mode, pixels in (
            (b"toadstool", 20, toadstool(40, 40)),
            (b"tall_pixels", 12, toadstool(40, 20)),
        )
    ]
    fork = desktop.resource_fork(icon_family(), b"Flower")
    return {
        "sailboat.mac": desktop.macpaint(sailboat()),
        "lantern.pict": desktop.pict(lantern(), glow),
        "flower.bin": desktop.macbinary(b"Flower", b"rsrcRSED", b"", fork),
        "chart.hlp": desktop.help_file(
            [desktop.help_picture(p, bars) for p in (bullet(), chart())]
        ),
        "Toadstool,ff9": desktop.sprite_file(sprites),
        "snowflake.xbm.gz": gzip.compress(encoders.xbm("snowflake", snowflake()), mtime=0),
        "eclipse.ras.Z": wrapper_encoders.compress(corona),
        "LEAF.BM_": wrapper_encoders.szdd(encoders.bmp(leaf(), 4, green), b"P"),
    }
