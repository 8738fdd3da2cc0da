"""Writers for the legacy formats, made from their documents and sharing nothing with bitmapfs.

A picture is an array of rows: booleans (true is black), indices, or RGB or RGBA bytes.
"""

import struct
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def pack_rows(values: Array, bits: int) -> Array:
    """Packs each row, leftmost pixel in the high bits, padded to a whole byte."""
    if bits == 8:
        return values.astype(np.uint8)
    spread = np.unpackbits(values.astype(np.uint8)[..., None], axis=2)[..., 8 - bits :]
    return np.packbits(spread.reshape(len(values), -1), axis=1)


def bmp_header(
    size: tuple[int, int], bits: int, palette: Array | None, data_len: int, compression: int = 0
) -> bytes:
    colours = b"" if palette is None else np.pad(palette[:, ::-1], ((0, 0), (0, 1))).tobytes()
    offset = 54 + len(colours)
    info = (40, *size, 1, bits, compression, data_len, 2835, 2835, len(colours) // 4, 0)
    return struct.pack("<2sI4xIIiiHHIIiiII", b"BM", offset + data_len, offset, *info) + colours


def bmp_rows(pixels: Array, bits: int) -> bytes:
    rows = pixels[..., ::-1].reshape(len(pixels), -1) if bits == 24 else pack_rows(pixels, bits)
    return np.pad(rows[::-1], ((0, 0), (0, -rows.shape[1] % 4))).tobytes()


def size_of(pixels: Array) -> tuple[int, int]:
    return pixels.shape[1], pixels.shape[0]


def bmp(pixels: Array, bits: int, palette: Array | None = None) -> bytes:
    data = bmp_rows(pixels, bits)
    return bmp_header(size_of(pixels), bits, palette, len(data)) + data


def os2_bmp(indices: Array, bits: int, palette: Array) -> bytes:
    colours = palette[:, ::-1].tobytes().ljust(3 << bits, b"\0")
    data, offset = bmp_rows(indices, bits), 26 + len(colours)
    core = (12, *size_of(indices), 1, bits)
    return struct.pack("<2sI4xIIHHHH", b"BM", offset + len(data), offset, *core) + colours + data


def rle_rows(indices: Array, bits: int) -> bytes:
    """Encoded runs for repeats and absolute runs for the rest, bottom row first."""
    out = bytearray()

    def repeat(index: int, count: int) -> None:
        for done in range(0, count, 255):
            out.extend((min(255, count - done), index if bits == 8 else index * 17))

    def flush(loose: list[int]) -> None:
        for start in range(0, len(loose), 254):
            run = loose[start : start + 254]
            if len(run) < 3:
                for index in run:
                    repeat(index, 1)
            else:
                data = bytes(run) if bits == 8 else pack_rows(np.array([run]), 4).tobytes()
                out.extend(bytes((0, len(run))) + data + bytes(len(data) % 2))
        loose.clear()

    for row in indices[::-1].tolist():
        loose: list[int] = []
        for index, group in groupby(row):
            count = len(list(group))
            if count < 3:
                loose += [index] * count
            else:
                flush(loose)
                repeat(index, count)
        flush(loose)
        out.extend((0, 0))
    return bytes(out)


def rle_bmp(indices: Array, bits: int, palette: Array, repeats: int = 1) -> bytes:
    """`indices`, stacked `repeats` times."""
    data = rle_rows(indices, bits) * repeats + b"\0\1"
    size = (indices.shape[1], len(indices) * repeats)
    return bmp_header(size, bits, palette, len(data), 1 if bits == 8 else 2) + data


def xbm(name: str, ink: Array, hotspot: tuple[int, int] | None = None, x10: bool = False) -> bytes:
    """Laid out as bitmap(1) does it."""
    rows = np.packbits(ink, axis=1, bitorder="little")
    if x10:
        rows = np.pad(rows, ((0, 0), (0, rows.shape[1] % 2))).view("<u2")
    spelled = [f"0x{value:0{4 if x10 else 2}x}" for value in range(1 << 8 * rows.itemsize)]
    values, per_line = [spelled[value] for value in rows.ravel().tolist()], 8 if x10 else 12
    lines = (", ".join(values[i : i + per_line]) for i in range(0, len(values), per_line))
    numbers = zip(
        ("width", "height", "x_hot", "y_hot"), size_of(ink) + (hotspot or ()), strict=False
    )
    text = "".join(f"#define {name}_{key} {number}\n" for key, number in numbers)
    text += f"static {'short' if x10 else 'unsigned char'} {name}_bits[] = {{\n   "
    return (text + ",\n   ".join(lines) + "};\n").encode()


def plan9_fields(*fields: int | str) -> bytes:
    return "".join(f"{field:>11} " for field in fields).encode()


def lz77_rows(rows: Array) -> Iterator[tuple[int, bytes]]:
    """Blocks of at most 6,000 bytes, or twice a row: how many rows each has, and its codes."""
    limit, stride, data = max(6000, 2 * rows.shape[1]), rows.shape[1], rows.tobytes()

    def encode(block_start: int, at: int) -> bytearray:
        codes, literal, end = bytearray(), bytearray(), at + stride
        while at < end:
            length, found = 2, -1
            while length < min(34, end - at):
                earliest = max(block_start, at - 1024)
                longer = data.rfind(data[at : at + length + 1], earliest, at + length)
                if longer < 0:
                    break
                length, found = length + 1, longer
            if found < 0:
                literal.append(data[at])
                length = 1
            if literal and (found >= 0 or len(literal) == 128 or at + length == end):
                codes += bytes([127 + len(literal)]) + literal
                literal.clear()
            if found >= 0:
                codes += struct.pack(">H", (length - 3) << 10 | at - found - 1)
            at += length
        return codes

    first, block = 0, bytearray()
    for y in range(len(rows)):
        codes = encode(first * stride, y * stride)
        if len(block) + len(codes) > limit:
            yield y - first, bytes(block)
            first, block, codes = y, bytearray(), encode(y * stride, y * stride)
        block += codes
    yield len(rows) - first, bytes(block)


def compressed_plan9(channels: str, width: int, rows: Array, repeats: int = 1) -> bytes:
    """`rows` of stored bytes, stacked `repeats` times."""
    parts, y = [b"compressed\n", plan9_fields(channels, 0, 0, width, len(rows) * repeats)], 0
    for count, codes in list(lz77_rows(rows)) * repeats:
        y += count
        parts += [plan9_fields(y, len(codes)), codes]
    return b"".join(parts)


def plan9_text(values: Array, bits: int, word_len: int) -> bytes:
    lines = (row.tobytes().hex(" ", word_len).split() for row in pack_rows(values, bits))
    return "".join(" ".join(f"0x{word}," for word in line) + "\n" for line in lines).encode()


def starbase(pixels: Array, depth: int, palette: Array | None, plane_major: bool) -> bytes:
    if plane_major:
        slabs = [np.packbits(pixels >> plane & 1, axis=1) for plane in range(depth)]
    else:
        slabs = [pixels[..., channel] for channel in (2, 1, 0)] if depth == 24 else [pixels]
    data = b"".join(slab.tobytes() for slab in slabs)
    colours = b"" if palette is None else (palette / 255).astype(">f4").tobytes()
    start = 256 + len(colours)
    layout = (-2, depth, 1, 1) if plane_major else (-1, depth, 8, len(slabs))
    colouring = ((1 << depth) - 1, 4 if depth == 24 else 0, len(colours) // 12, 0)
    numbers = (start, start + len(data) - 1, 0, 0, *size_of(pixels), *layout, *colouring)
    return struct.pack(">16si16s14i164x", b"Bitmapfile", 1, b"hpgcrx", *numbers) + colours + data


def rfc797(ink: Array, y_increment: int) -> bytes:
    return struct.pack(">IIBB", *size_of(ink), 1, y_increment) + pack_rows(ink, 1).tobytes()
