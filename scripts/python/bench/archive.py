"""A tree like an archive of old software: sources and headers, some binaries, and one picture in
eight. Its directories have twenty files each, and five in six of them have no picture."""

import gzip
import random
from pathlib import Path

import numpy as np

import encoders

from . import inputs

FILES_A_DIRECTORY = 20
WORDS = ["count", "width", "height", "name", "window", "buffer", "state", "flags", "next", "list"]


def licence(choose: random.Random) -> str:
    lines = (" ".join(choose.choices(WORDS, k=10)) for _ in range(choose.randint(3, 24)))
    return "/*\n" + "".join(f" * {line}\n" for line in lines) + " */\n"


def name(choose: random.Random) -> str:
    return "_".join(choose.choices(WORDS, k=2))


def source(choose: random.Random, length: int) -> bytes:
    text = licence(choose) + "".join(f"#include <{word}.h>\n" for word in choose.sample(WORDS, 6))
    while len(text) < length:
        a, b, c = (name(choose) for _ in range(3))
        text += (
            f"\n/* The {a} of a {b}. */\nstatic int\n{a}(struct {b} *p, int {c})\n{{\n"
            f'\tif (p->{b} > {c})\n\t\treturn error("bad {c}: %d\\n", {c});\n'
            f"\tp->{a} = {c} * {choose.randint(2, 99)};\n\treturn 0;\n}}\n"
        )
    return text.encode()


def header(choose: random.Random, length: int) -> bytes:
    """Up to half of it is definitions, before any declaration."""
    text, definitions = licence(choose) + "#ifndef GUARD\n#define GUARD\n", choose.random() / 2
    while len(text) < length * definitions:
        text += f"#define {name(choose).upper()}\t{choose.randint(0, 999)}\t/* {name(choose)} */\n"
    while len(text) < length:
        text += f"extern int {name(choose)}(struct {name(choose)} *, const char *);\n"
    return (text + "#endif\n").encode()


def other_files(choose: random.Random) -> list[tuple[str, bytes]]:
    """Their lengths have a median of 4 KiB and a mean of 9 KiB."""
    files = []
    for _ in range(500):
        length, kind = int(choose.lognormvariate(8.3, 1.3)), choose.random()
        if kind < 0.5:
            files.append(("c", source(choose, length)))
        elif kind < 0.8:
            files.append(("h", header(choose, length)))
        elif kind < 0.9:
            files.append(("txt", " ".join(choose.choices(WORDS, k=length // 6)).encode()))
        else:
            files.append(("o", b"\x7fELF\1\1\1\0" + choose.randbytes(length)))
    return files


def pictures() -> list[tuple[str, bytes]]:
    palette, files = inputs.COLOURS[:16], []
    for seed, side in enumerate([16, 16, 32, 32, 32, 48, 48, 64] * 4):
        indices, opaque = inputs.clouds(side, side, 12, seed) >> 4, np.zeros((side, side), bool)
        files += [
            ("xbm", encoders.xbm("icon", indices > 7)),
            ("xpm", encoders.xpm("icon", indices, palette)),
            ("bmp", encoders.bmp(indices, 4, palette)),
            ("ico", encoders.ico([encoders.icon_image(indices, 4, palette, opaque)])),
            ("bit", encoders.compressed_plan9("k4", side, encoders.pack_rows(indices, 4))),
        ]
    return files


def write(root: Path, count: int, *, with_gzip: bool = False) -> int:
    """Writes `count` files, and returns how many of them are pictures. `with_gzip` gives the same
    files, with one in each directory gzipped."""
    choose, written = random.Random(count), 0
    others, icons = other_files(random.Random(1)), pictures()
    for number in range(count // FILES_A_DIRECTORY):
        directory = root / f"{number // 400}/{number // 20 % 20}/{number % 20}"
        directory.mkdir(parents=True)
        # Pictures keep together, so whole branches are without.
        share = 15 if number // 10 % 6 == 0 else 0
        files = choose.choices(icons, k=share) + choose.choices(others, k=FILES_A_DIRECTORY - share)
        for index, (extension, content) in enumerate(files):
            path = directory / f"{name(choose)}{index}.{extension}"
            if with_gzip and index == number % FILES_A_DIRECTORY:
                path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(content, mtime=0))
            else:
                path.write_bytes(content)
        written += share
    return written
