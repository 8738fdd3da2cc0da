"""What the sample pictures are drawn with."""

import io

import numpy as np
from PIL import Image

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


def saved(pixels: Array, kind: str, palette: Array | None = None, **options: object) -> bytes:
    """As Pillow writes it."""
    image = Image.fromarray(pixels if palette is None else pixels.astype(np.uint8))
    if palette is not None:
        image.putpalette(palette.tobytes())
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()
