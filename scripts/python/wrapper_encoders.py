"""Compressed wrappers, and the LZ77 that Microsoft's share with its help files."""

import struct
from collections.abc import Callable

SHORTEST_COPY, LONGEST_COPY, HISTORY = 3, 18, 4096


def lzss(data: bytes, literal_flag: int, copy: Callable[[int, int, int], bytes]) -> bytes:
    """`copy` is given where the bytes are from, where they go, and how many they are."""
    items: list[tuple[int, bytes]] = []
    at = 0
    while at < len(data):
        for length in range(min(LONGEST_COPY, len(data) - at), SHORTEST_COPY - 1, -1):
            found = data.rfind(data[at : at + length], max(at - HISTORY + 1, 0), at + length - 1)
            if found >= 0:
                items.append((1 - literal_flag, copy(found, at, length)))
                at += length
                break
        else:
            items.append((literal_flag, data[at : at + 1]))
            at += 1
    out = bytearray()
    for start in range(0, len(items), 8):
        group = items[start : start + 8]
        out.append(sum(flag << bit for bit, (flag, _) in enumerate(group)))
        out += b"".join(item for _, item in group)
    return bytes(out)


def szdd(data: bytes, last_letter: bytes) -> bytes:
    def copy(source: int, _: int, length: int) -> bytes:
        place = (source + 4080) % HISTORY
        return bytes([place & 255, place >> 8 << 4 | length - SHORTEST_COPY])

    header = b"SZDD\x88\xf0\x27\x33A" + last_letter + struct.pack("<I", len(data))
    return header + lzss(data, 1, copy)


def compress(data: bytes) -> bytes:
    """For data that does not fill the table. Each width then ends with a whole group of codes."""
    table = {bytes([byte]): byte for byte in range(256)}
    bits, count, string = 0, 0, b""
    for byte in [*data, None]:
        longer = None if byte is None else string + bytes([byte])
        if longer is not None and longer in table:
            string = longer
            continue
        bits |= table[string] << count
        count += len(table).bit_length()
        if longer is not None:
            table[longer] = len(table) + 1
            string = longer[-1:]
    return b"\x1f\x9d\x90" + bits.to_bytes((count + 7) // 8, "little")
