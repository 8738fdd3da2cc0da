"""Large files of each format, copied from a mount as `.bmp`."""

import shutil
from pathlib import Path

import encoders
from encoders import Array

from . import inputs
from .checks import expect
from .harness import Bench
from .peers import converters, cp


def xbm(bench: Bench) -> None:
    ink = inputs.drawing(8192)
    (bench.source / "a.xbm").write_bytes(encoders.xbm("a", ink))
    others = converters(bench, "a.xbm", "a.bmp", netpbm="xbmtopbm | ppmtobmp")
    bench.report.faster("8192x8192 XBM to .bmp", bench.race(bench.copy("a.xbm", "bmp"), others), 8)
    expect(bench.out / "ours.bmp", "1", ~ink)


def neighbour(bench: Bench, title: str, name: str, netpbm: str, wanted: Array) -> None:
    others = converters(bench, name, "a.bmp", netpbm=f"{netpbm} | ppmtobmp")
    race = bench.race(bench.copy(name, "bmp", "--formats=legacy"), others, is_new=True)
    bench.report.faster(f"4096x4096 {title} to .bmp", race, 4)
    expect(bench.out / "ours.bmp", "RGB", wanted)


def xpm(bench: Bench) -> None:
    chart = inputs.stacked_chart(4096)
    (bench.source / "a.xpm").write_bytes(encoders.xpm("a", chart, inputs.COLOURS, chars=2))
    neighbour(bench, "XPM, 256 colours,", "a.xpm", "xpmtoppm", inputs.COLOURS[chart])


def xwd(bench: Bench) -> None:
    (bench.source / "a.xwd").write_bytes(encoders.xwd("a", inputs.photo(4096)))
    neighbour(bench, "XWD, TrueColor,", "a.xwd", "xwdtopnm", inputs.photo(4096))


def sun_raster(bench: Bench) -> None:
    chart = inputs.stacked_chart(4096)
    (bench.source / "a.ras").write_bytes(encoders.rle_sun_raster(chart, inputs.COLOURS))
    neighbour(bench, "run-length Sun raster", "a.ras", "rasttopnm", inputs.COLOURS[chart])


def against_cp(bench: Bench, title: str, name: str, view: str) -> Path:
    """Times a view against `cp` of the larger of source and result. Returns our result."""
    ours, result = bench.copy(name, view), bench.out / f"ours.{view}"
    ours(bench.programs.ours)
    larger = max(bench.source / name, result, key=lambda path: path.stat().st_size)
    shutil.copy(larger, bench.scratch / "larger")
    bench.report.within(f"4096x4096 {title}", bench.race(ours, cp(bench, "larger")), 3)
    return result


def starbase(bench: Bench) -> None:
    indices = inputs.photo(4096)[..., 0]
    (bench.source / "a.bmf").write_bytes(encoders.starbase(indices, 8, inputs.COLOURS, True))
    result = against_cp(bench, "Starbase, 8 planes, to .bmp", "a.bmf", "bmp")
    expect(result, "RGB", inputs.COLOURS[indices])


def rle8(bench: Bench) -> None:
    tile, repeats = inputs.chart(4096, inputs.TILE), 4096 // inputs.TILE
    (bench.source / "a.bmp").write_bytes(encoders.rle_bmp(tile, 8, inputs.COLOURS, repeats))
    result = against_cp(bench, "RLE8 to .bmp", "a.bmp", "bmp")
    expect(result, "RGB", inputs.COLOURS[inputs.stacked_chart(4096)])


def plan9(bench: Bench) -> None:
    tile, repeats = inputs.chart(4096, inputs.TILE), 4096 // inputs.TILE
    (bench.source / "a.bit").write_bytes(encoders.compressed_plan9("k8", 4096, tile, repeats))
    result = against_cp(bench, "compressed Plan 9 to .bmp", "a.bit", "bmp")
    expect(result, "L", inputs.stacked_chart(4096))


CASES = [xbm, xpm, xwd, sun_raster, starbase, rle8, plan9]
