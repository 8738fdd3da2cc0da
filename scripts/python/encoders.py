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


def hex_words(rows: Array, per_line: int) -> bytes:
    """Packed rows as 16-bit words in C, each followed by a comma."""
    words = np.pad(rows, ((0, 0), (0, rows.shape[1] % 2)))
    digits = np.frombuffer(words.tobytes().hex().upper().encode(), np.uint8).reshape(-1, 4)
    text = np.tile(np.frombuffer(b"0x0000,\n", np.uint8), (len(digits), 1))
    text[:, 2:6] = digits
    kept = np.ones(text.shape, bool)
    kept[:-1, 7] = np.arange(1, len(text)) % per_line == 0
    return text[kept].tobytes()


def sun_icon(ink: Array) -> bytes:
    width, height = size_of(ink)
    comment = f"Format_version=1, Width={width}, Height={height}, Depth=1, Valid_bits_per_item=16"
    return f"/* {comment}\n */\n".encode() + hex_words(np.packbits(ink, axis=1), 8)


def blit_texture(name: str, ink: Array) -> bytes:
    return f"Texture {name} = {{\n".encode() + hex_words(np.packbits(ink, axis=1), 4) + b"};\n"


def blit_rows(ink: Array) -> bytes:
    return hex_words(np.packbits(ink, axis=1), -(-ink.shape[1] // 16))


def runs(values: Array, longest: int) -> tuple[Array, Array]:
    """The value and the length of each run in a flat array."""
    edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
    pieces = -(-np.diff(edges) // longest)
    within = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    starts = np.repeat(edges[:-1], pieces) + within * longest
    return values[starts], np.diff(starts, append=len(values))


def blit_bitfile(ink: Array) -> bytes:
    rows = np.packbits(np.pad(ink, ((1, 0), (0, -ink.shape[1] % 16))), axis=1).view("<u2")
    codes = (
        struct.pack("<BH", 1 if count == 1 else 128 + count, word)
        for changes in rows[1:] ^ rows[:-1]
        for word, count in zip(*runs(changes, 127), strict=True)
    )
    return struct.pack("<5H", 0, 0, 0, *size_of(ink)) + b"".join(codes)


def runcode_picfile(indices: Array, palette: Array) -> bytes:
    width, height = size_of(indices)
    header = f"TYPE=runcode\nWINDOW=0 0 {width} {height}\nNCHAN=1\nCHAN=m\nCMAP=\n\n".encode()
    rows = (np.c_[counts - 1, values] for values, counts in (runs(row, 256) for row in indices))
    codes = np.concatenate(list(rows)).astype(np.uint8)
    return header + palette.tobytes().ljust(768, b"\0") + codes.tobytes()


def rle_sun_raster(indices: Array, palette: Array) -> bytes:
    values, counts = runs(np.pad(indices, ((0, 0), (0, indices.shape[1] % 2))).ravel(), 256)
    escaped = (counts > 2) | (values == 0x80)
    columns = [np.where(escaped, 0x80, values), np.where(escaped, counts - 1, values), values]
    lengths = np.where(escaped, np.minimum(counts + 1, 3), counts)
    data = np.stack(columns, axis=1).astype(np.uint8)[np.arange(3) < lengths[:, None]].tobytes()
    header = struct.pack(">8I", 0x59A66A95, *size_of(indices), 8, len(data), 2, 1, palette.size)
    return header + palette.T.tobytes() + data


def xpm(
    name: str, indices: Array, palette: Array, chars: int = 1, transparent: int | None = None
) -> bytes:
    """XPM3 at `chars` characters a pixel, each of which tells 92 colours apart."""
    alphabet = np.array([code for code in range(32, 127) if code not in b'"\\?'], np.uint8)
    if len(palette) > len(alphabet) ** chars:
        raise ValueError(f"{len(palette)} colours need more than {chars} characters a pixel")
    places = len(alphabet) ** np.arange(chars)
    codes = alphabet[np.arange(len(palette))[:, None] // places % len(alphabet)]
    width, height = size_of(indices)
    text = f'/* XPM */\nstatic char *{name}[] = {{\n"{width} {height} {len(palette)} {chars}",\n'
    for index, (code, colour) in enumerate(zip(codes, palette, strict=True)):
        value = "None" if index == transparent else f"#{colour.tobytes().hex()}"
        text += f'"{code.tobytes().decode()} c {value}",\n'
    rows = b",\n".join(b'"' + codes[row].tobytes() + b'"' for row in indices)
    return text.encode() + rows + b"\n};\n"


def xwd(name: str, pixels: Array, palette: Array | None = None) -> bytes:
    """A ZPixmap as a little-endian server has it: 8-bit PseudoColor, or TrueColor in 32 bits."""
    if palette is None:
        rows = np.pad(pixels[..., ::-1], ((0, 0), (0, 0), (0, 1))).reshape(len(pixels), -1)
        depth, bits, visual = 24, 32, (4, 0xFF0000, 0xFF00, 0xFF)
    else:
        rows = np.pad(pixels.astype(np.uint8), ((0, 0), (0, -pixels.shape[1] % 4)))
        depth, bits, visual = 8, 8, (3, 0, 0, 0)
    entries = [] if palette is None else (palette.astype(int) * 257).tolist()
    colours = b"".join(struct.pack(">I3HBx", i, *rgb, 7) for i, rgb in enumerate(entries))
    title, size = name.encode() + b"\0", size_of(pixels)
    image = (2, depth, *size, 0, 0, 32, 0, 32, bits, rows.shape[1])
    fields = (100 + len(title), 7, *image, *visual, 8, 256, len(entries), *size, 0, 0, 0)
    return struct.pack(">25I", *fields) + title + colours + rows.tobytes()


def icon_image(pixels: Array, bits: int, palette: Array | None, clear: Array) -> bytes:
    """A DIB of twice the height, whose mask is `clear`. At 32 bits the pixels are RGBA."""
    data = pixels[::-1, :, [2, 1, 0, 3]].tobytes() if bits == 32 else bmp_rows(pixels, bits)
    data += bmp_rows(clear, 1)
    width, height = size_of(pixels)
    return bmp_header((width, 2 * height), bits, palette, len(data))[14:] + data


def ico(images: list[bytes]) -> bytes:
    """A Windows icon of images from `icon_image`."""
    directory, offset = struct.pack("<3H", 0, 1, len(images)), 6 + 16 * len(images)
    for image in images:
        width, height, planes, bits = struct.unpack_from("<4xiiHH", image)
        sides = (side if side < 256 else 0 for side in (width, height // 2))
        directory += struct.pack(
            "<3BxHHII", *sides, (1 << bits) % 256, planes, bits, len(image), offset
        )
        offset += len(image)
    return directory + b"".join(images)


def os2_pointer(indices: Array, palette: Array, clear: Array) -> bytes:
    """A pointer of 16 colours, with its hotspot in the middle."""
    width, height = size_of(indices)
    masks, start = bmp_rows(np.vstack([clear, np.zeros_like(clear)]), 1), 2 * 26 + 3 * (2 + 16)

    def headers(rows: int, bits: int, colours: bytes, offset: int) -> bytes:
        fields = (b"CP", 26, width // 2, height // 2, offset, 12, width, rows, 1, bits)
        return struct.pack("<2sIHHIIHHHH", *fields) + colours.ljust(3 << bits, b"\0")

    first = headers(2 * height, 1, b"\0\0\0\xff\xff\xff", start)
    second = headers(height, 4, palette[:, ::-1].tobytes(), start + len(masks))
    return first + second + masks + bmp_rows(indices, 4)
