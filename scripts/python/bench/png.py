"""Writing PNG: against the peers on a photograph, and against release 0.1.0 on all else."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

import encoders

from . import inputs
from .checks import expect, pixels
from .harness import Bench, Ours, Trial, empty
from .peers import converters
from .report import times_faster


def png_peers(bench: Bench, level: int) -> dict[str, Trial]:
    others = converters(
        bench,
        "a.bmp",
        "a.png",
        netpbm=f"bmptopnm | pnmtopng -compression {level} {'-up' if level else '-nofilter'}",
        # The tens are the level and the units the filter; plain 0 would mean the default.
        magick=f"-quality {level}2" if level else "-define png:compression-level=0 -quality 1",
        ffmpeg=f"-compression_level {level} -pred {'up' if level else 'none'}",
        pillow=f"save(out, compress_level={level})",
    )
    filtering = f"--compression {level} --filter {'up' if level else 'none'}"
    others["libvips"] = bench.peer(f"vips pngsave in/a.ppm out/a.png {filtering}")
    if level:
        others["image"] = bench.peer(f"{bench.programs.image_crate} in/a.bmp out/a.png")
    return others


def photograph(bench: Bench) -> None:
    photo = inputs.write_photo(bench.source)
    for how, ours in (
        ("`convert`", bench.command("convert in/a.bmp out/ours.png")),
        ("`cp`", bench.copy("a.bmp", "png", "--png-compression=fast")),
    ):
        case = f"4096x4096 photograph to .png, `fast`, by {how}"
        race = bench.race(ours, png_peers(bench, 1), sized=True)
        expect(bench.out / "ours.png", "RGB", photo)
        bench.report.faster(case, race, 2)
        is_no_larger = (race.ours.length or 0) <= (race.fastest_peer().length or 0)
        bench.report.target(case, "no larger", is_no_larger)


def stored(bench: Bench) -> None:
    photo = inputs.write_photo(bench.source)
    race = bench.race(bench.copy("a.bmp", "png"), png_peers(bench, 0))
    expect(bench.out / "ours.png", "RGB", photo)
    bench.report.faster("4096x4096 photograph to .png, stored", race, None)


def against_release(bench: Bench, subject: str, level: str, ours: Ours) -> None:
    factor, slack = {"fast": (1, 1), "best": (3, 1.01)}[level]
    case, race = f"{subject} to .png, `{level}`", bench.race(ours, {}, release="0.1.0", sized=True)
    assert race.released and race.released.length and race.ours.length
    speed, growth = (
        race.released.seconds / race.ours.seconds,
        race.ours.length / race.released.length,
    )
    bench.report.race(case, race, f"{times_faster(speed)}, {growth:.1%} of the size")
    bench.report.target(case, f"{factor}x faster than 0.1.0", speed >= factor)
    bench.report.target(case, f"at most {slack:.0%} of its size", growth <= slack)


def convert(bench: Bench, arguments: str, level: str) -> Ours:
    return bench.command(f"convert {arguments} --png-compression {level}")


def best_photograph(bench: Bench) -> None:
    photo = inputs.write_photo(bench.source)
    ours = convert(bench, "in/a.bmp out/ours.png", "best")
    against_release(bench, "4096x4096 photograph", "best", ours)
    expect(bench.out / "ours.png", "RGB", photo)


def line_art(bench: Bench) -> None:
    art, ink = inputs.line_art(4096), inputs.drawing(8192)
    for subject, source, wanted in (
        ("4096x4096 24-bit line art", encoders.bmp(art, 24), art),
        ("8192x8192 1-bit line art", encoders.bmp(ink, 1, inputs.INK), inputs.INK[ink.view("u1")]),
    ):
        (bench.source / "a.bmp").write_bytes(source)
        for level in ("fast", "best"):
            against_release(bench, subject, level, convert(bench, "in/a.bmp out/ours.png", level))
            expect(bench.out / "ours.png", "RGB", wanted)


def corpora(bench: Bench) -> None:
    """Those files of `BITMAPFS_CORPUS` in which both builds find the same picture."""
    roots = [Path(root) for root in os.environ.get("BITMAPFS_CORPUS", "").split(":") if root]
    files = [path for root in roots for path in sorted(root.glob("inputs/*/*/*"))]
    for number, path in enumerate(files):
        shutil.copyfile(path, bench.source / f"{number}-{path.name}")
    outputs = [empty(bench.scratch / name) for name in ("new", "old")]
    binaries = bench.programs.ours, bench.programs.released["0.1.0"]
    for binary, out in zip(binaries, outputs, strict=True):
        subprocess.run([binary, "convert", bench.source, out], capture_output=True, check=False)
    for path in list(bench.source.iterdir()):
        new, old = (out / f"{path.name}.png" for out in outputs)
        is_in_both = new.exists() and old.exists()
        if not is_in_both or not np.array_equal(pixels(new, "RGBA"), pixels(old, "RGBA")):
            path.unlink()
    if count := len(list(bench.source.iterdir())):
        against_release(bench, f"{count} corpus files", "fast", convert(bench, "in out", "fast"))


CASES = [photograph, stored, best_photograph, line_art, corpora]
