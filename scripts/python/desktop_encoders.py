"""Writers for the classic Mac, for Windows help and for RISC OS, made from their documents."""

import binascii
import struct

import numpy as np

from encoders import Array, pack_rows, size_of
from home_encoders import packbits
from wrapper_encoders import SHORTEST_COPY, lzss


def padded(data: bytes, unit: int) -> bytes:
    return data + bytes(-len(data) % unit)


def macpaint(ink: Array) -> bytes:
    return padded(struct.pack(">I", 2), 512) + b"".join(map(packbits, pack_rows(ink, 1)))


def pict(indices: Array, palette: Array) -> bytes:
    """Version 2, with one pixel map of 8 bits and at most 250 pixels a row."""
    width, height = size_of(indices)
    frame = struct.pack(">4h", 0, 0, height, width)
    dpi = 72 << 16
    header = struct.pack(">HHHhH2I8s4x", 0x11, 0x2FF, 0xC00, -2, 0, dpi, dpi, frame)
    clip = struct.pack(">HH8s", 1, 10, frame)
    pixmap = struct.pack(">HH8s8x2I4H12x", 0x98, 0x8000 | width, frame, dpi, dpi, 0, 8, 1, 8)
    table = struct.pack(">6xH", len(palette) - 1) + b"".join(
        struct.pack(">4H", index, *(257 * level for level in colour))
        for index, colour in enumerate(palette.tolist())
    )
    rows = b"".join(bytes([len(row)]) + row for row in map(packbits, indices))
    opcodes = header + clip + pixmap + table + frame + frame + bytes(2) + padded(rows, 2)
    return bytes(514) + frame + opcodes + b"\0\xff"


def resource_fork(resources: dict[bytes, bytes], name: bytes) -> bytes:
    """One resource of each type, all with id 128 and this name."""
    data, types, references = b"", struct.pack(">H", len(resources) - 1), b""
    for kind, content in resources.items():
        types += struct.pack(">4sHH", kind, 0, 2 + 8 * len(resources) + len(references))
        references += struct.pack(">hHI4x", 128, 0, len(data))
        data += struct.pack(">I", len(content)) + content
    lists = types + references
    map_ = struct.pack(">24xHH", 28, 28 + len(lists)) + lists + bytes([len(name)]) + name
    header = struct.pack(">4I", 256, 256 + len(data), len(data), len(map_))
    return padded(header, 256) + data + map_


def macbinary(name: bytes, codes: bytes, data: bytes, resources: bytes) -> bytes:
    """MacBinary III. `codes` are the type and the creator."""
    lengths = struct.pack(">2I", len(data), len(resources))
    header = struct.pack(">x64p8s10x8s11x4s16x2B", name, codes, lengths, b"mBIN", 130, 129)
    header += struct.pack(">H", binascii.crc_hqx(header, 0))
    return b"".join(padded(part, 128) for part in (header, data, resources))


def help_picture(indices: Array, palette: Array) -> bytes:
    """A set of one DIB of 4 bits, in LZ77."""

    def copy(source: int, place: int, length: int) -> bytes:
        return struct.pack("<H", length - SHORTEST_COPY << 12 | place - source - 1)

    rows = b"".join(padded(row.tobytes(), 4) for row in pack_rows(indices[::-1], 4))
    data = lzss(rows, 0, copy)
    colours = np.pad(palette[:, ::-1], ((0, 0), (0, 1))).tobytes()
    numbers = [96, 96, 1, 4, *size_of(indices), len(palette), 0, len(data), 0]
    header = b"\6\2" + struct.pack("<2H2B6H", *(2 * number for number in numbers))
    offsets = struct.pack("<2I", len(header) + 8 + len(colours), 0)
    return b"lp" + struct.pack("<HI", 1, 8) + header + offsets + colours + data


def help_file(sets: list[bytes]) -> bytes:
    """It has nothing but its pictures, and a directory of one page."""

    def internal(data: bytes) -> bytes:
        return struct.pack("<2IB", 9 + len(data), len(data), 4) + data

    page_len = 1024
    first = 16 + 9 + 38 + page_len
    entries, files = b"", b""
    for number, content in enumerate(sets):
        entries += b"|bm%d\0" % number + struct.pack("<I", first + len(files))
        files += internal(content)
    tree = struct.pack(
        "<3H16s6HI", 0x293B, 0x402, page_len, b"z4", 0, 0, 0, 0xFFFF, 1, 1, len(sets)
    )
    leaf = struct.pack("<2H2h", page_len - 8 - len(entries), len(sets), -1, -1) + entries
    header = struct.pack("<2IiI", 0x35F3F, 16, -1, first + len(files))
    return header + internal(tree + padded(leaf, page_len)) + files


def sprite(name: bytes, mode: int, indices: Array, shown: Array) -> bytes:
    """In the desktop's 16 colours. The width is a multiple of 8."""
    width, height = size_of(indices)
    image, mask = (
        (values[:, ::2] | values[:, 1::2] << 4).astype(np.uint8).tobytes()
        for values in (indices, 15 * shown)
    )
    fields = (width // 8 - 1, height - 1, 0, 31, 44, 44 + len(image), mode)
    return b"".join([struct.pack("<I12s7I", 44 + 2 * len(image), name, *fields), image, mask])


def sprite_file(sprites: list[bytes]) -> bytes:
    body = b"".join(sprites)
    return struct.pack("<3I", len(sprites), 16, 16 + len(body)) + body
