"""Writers for the formats of home computers, made from their documents as `encoders` is."""

import struct

import numpy as np

from encoders import Array, pack_rows, runs, size_of


def planes(indices: Array, count: int) -> Array:
    """Rows by planes by bytes, with each row of a plane padded to a word."""
    packed = np.stack([pack_rows(indices >> plane & 1, 1) for plane in range(count)], axis=1)
    return np.pad(packed, ((0, 0), (0, 0), (0, packed.shape[2] % 2)))


def packbits(row: Array) -> bytes:
    out, literal = bytearray(), bytearray()
    values, lengths = runs(row, 128)
    for value, length in [*zip(values.tolist(), lengths.tolist(), strict=True), (0, 0)]:
        if literal and (length not in (1, 2) or len(literal) + length > 128):
            out += bytes([len(literal) - 1]) + literal
            literal.clear()
        if length > 2:
            out += bytes([257 - length, value])
        else:
            literal += bytes([value] * length)
    return bytes(out)


def packed_planes(indices: Array, count: int) -> bytes:
    return b"".join(packbits(plane) for row in planes(indices, count) for plane in row)


def chunk(name: bytes, data: bytes) -> bytes:
    return name + struct.pack(">I", len(data)) + data + bytes(len(data) % 2)


def ilbm(indices: Array, count: int, palette: Array, repeats: int = 1) -> bytes:
    width, height = size_of(indices)
    size = (width, height * repeats)
    header = struct.pack(">HH4xBBBBHBBHH", *size, count, 0, 1, 0x80, 0, 1, 1, *size)
    body = chunk(b"BODY", packed_planes(indices, count) * repeats)
    return chunk(
        b"FORM", b"ILBM" + chunk(b"BMHD", header) + chunk(b"CMAP", palette.tobytes()) + body
    )


def st_palette(palette: Array) -> bytes:
    words: Array = (palette.astype(int) >> 5) @ [0x100, 0x10, 1]
    return words.astype(">u2").tobytes()


def packed_degas(indices: Array, palette: Array) -> bytes:
    return b"\x80\0" + st_palette(palette) + packed_planes(indices, 4) + bytes(32)


def neochrome(indices: Array, palette: Array) -> bytes:
    by_words = planes(indices, 4).reshape(200, 4, 20, 2).transpose(0, 2, 1, 3)
    return (bytes(4) + st_palette(palette)).ljust(128, b"\0") + by_words.tobytes()


def amiga_icon(indices: Array) -> bytes:
    """A tool's icon of two planes, for Workbench 2."""
    size = size_of(indices)
    gadget = struct.pack(">8xHHHHHII14xI", *size, 4, 1, 1, 1, 0, 1)
    header = (b"\xe3\x10\0\1" + gadget + b"\3").ljust(78, b"\0")
    image = struct.pack(">4xHHHIBB4x", *size, 2, 1, 3, 0)
    return header + image + planes(indices, 2).transpose(1, 0, 2).tobytes()


def windows_program(icon_images: list[bytes], bitmap: bytes) -> bytes:
    """A 16-bit program without code, with one icon and one bitmap."""
    group = struct.pack("<HHH", 0, 1, len(icon_images))
    for number, image in enumerate(icon_images, 1):
        side, _, _, bits = struct.unpack_from("<iiHH", image, 4)
        group += struct.pack("<BBBxHHIH", side, side, 1 << bits, 1, bits, len(image), number)
    start, table, data = 256, struct.pack("<H", 4), b""
    for kind, resources in ((14, [group]), (2, [bitmap]), (3, icon_images)):
        table += struct.pack("<HH4x", 0x8000 + kind, len(resources))
        for number, resource in enumerate(resources, 1):
            units = -(-len(resource) // 16)
            table += struct.pack("<HH2xH4x", (start + len(data)) // 16, units, 0x8000 + number)
            data += resource.ljust(16 * units, b"\0")
    header = b"NE".ljust(0x24, b"\0") + struct.pack("<HH14xB9x", 64, 66 + len(table), 2)
    return (b"MZ".ljust(60, b"\0") + struct.pack("<I", 64) + header + table).ljust(
        start, b"\0"
    ) + data


def rle_sgi(grey: Array, repeats: int = 1) -> bytes:
    """One channel, with every code a run."""
    width, height = size_of(grey)
    coded = [np.stack(runs(row, 127)[::-1], 1).astype(np.uint8).tobytes() + b"\0" for row in grey]
    lengths = np.array([len(row) for row in coded[::-1]] * repeats)
    offsets = 512 + 8 * len(lengths) + np.cumsum(lengths) - lengths
    header = struct.pack(">HBBHHHHII", 474, 1, 1, 2, width, height * repeats, 1, 0, 255)
    tables = np.concatenate([offsets, lengths]).astype(">u4").tobytes()
    return header.ljust(512, b"\0") + tables + b"".join(coded[::-1]) * repeats
