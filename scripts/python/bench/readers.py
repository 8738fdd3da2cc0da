"""Large files of each format, copied from a mount as `.bmp`."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

import encoders
import home_encoders
from encoders import Array

from . import inputs
from .checks import expect
from .harness import Bench, timed
from .peers import converters, cp


def xbm(bench: Bench) -> None:
    ink = inputs.drawing(8192)
    (bench.source / "a.xbm").write_bytes(encoders.xbm("a", ink))
    others = converters(bench, "a.xbm", "a.bmp", netpbm="xbmtopbm | ppmtobmp")
    bench.report.faster("8192x8192 XBM to .bmp", bench.race(bench.copy("a.xbm", "bmp"), others), 10)
    expect(bench.out / "ours.bmp", "1", ~ink)


@dataclass(frozen=True)
class Group:
    """A group of formats, the release that first read it, and how far ahead it should be."""

    formats: str
    since: str
    factor: float

    def race(self, bench: Bench, title: str, name: str, netpbm: str, wanted: Array) -> None:
        others = converters(bench, name, "a.bmp", netpbm=f"{netpbm} | ppmtobmp")
        ours = bench.copy(name, "bmp", f"--formats={self.formats}")
        race = bench.race(ours, others, since=self.since)
        bench.report.faster(f"4096x4096 {title} to .bmp", race, self.factor)
        expect(bench.out / "ours.bmp", "RGB", wanted)


LEGACY = Group("legacy", since="0.2.0", factor=4)
ANY = Group("any", since="0.3.0", factor=2)


def xpm(bench: Bench) -> None:
    chart = inputs.stacked_chart(4096)
    (bench.source / "a.xpm").write_bytes(encoders.xpm("a", chart, inputs.COLOURS, chars=2))
    LEGACY.race(bench, "XPM, 256 colours,", "a.xpm", "xpmtoppm", inputs.COLOURS[chart])


def xwd(bench: Bench) -> None:
    (bench.source / "a.xwd").write_bytes(encoders.xwd("a", inputs.photo(4096)))
    LEGACY.race(bench, "XWD, TrueColor,", "a.xwd", "xwdtopnm", inputs.photo(4096))


def sun_raster(bench: Bench) -> None:
    chart = inputs.stacked_chart(4096)
    (bench.source / "a.ras").write_bytes(encoders.rle_sun_raster(chart, inputs.COLOURS))
    LEGACY.race(bench, "run-length Sun raster", "a.ras", "rasttopnm", inputs.COLOURS[chart])


def paint_programs(bench: Bench) -> None:
    chart, photo = inputs.stacked_chart(4096), inputs.photo(4096)
    coloured, indexed = inputs.COLOURS[chart], Image.fromarray(chart)
    indexed.putpalette(inputs.COLOURS.tobytes())
    ilbm = home_encoders.ilbm(chart[: inputs.TILE], 8, inputs.COLOURS, 4096 // inputs.TILE)
    (bench.source / "a.iff").write_bytes(ilbm)
    for name in ("a.pcx", "a.gif"):
        indexed.save(bench.source / name, interlace=False, optimize=False)
    Image.fromarray(coloured).save(bench.source / "a.tga", rle=True)
    Image.fromarray(photo).save(bench.source / "a.ppm")
    timed("pnmtosgi a.ppm >a.sgi; pnmtotiff -quiet -lzw -predictor 2 a.ppm >a.tif", bench.source)
    ANY.race(bench, "PCX, 256 colours,", "a.pcx", "pcxtoppm", coloured)
    ANY.race(bench, "run-length TGA, 24 bits,", "a.tga", "tgatoppm", coloured)
    ANY.race(bench, "run-length SGI photograph", "a.sgi", "sgitopnm", photo)
    ANY.race(bench, "ILBM, 8 planes,", "a.iff", "ilbmtoppm", coloured)
    ANY.race(bench, "GIF", "a.gif", "giftopnm", coloured)
    ANY.race(bench, "LZW TIFF photograph", "a.tif", "tifftopnm", photo)


def fax(bench: Bench) -> None:
    page = inputs.typed_page()
    page.save(bench.source / "a.tif", compression="group4", strip_size=1 << 30)
    others = converters(bench, "a.tif", "a.png", netpbm="tifftopnm | pnmtopng")
    others["libvips"] = bench.peer("vips pngsave in/a.tif out/a.png --bitdepth 1")
    race = bench.race(
        bench.copy("a.tif", "png", "--formats=any", "--png-compression=fast"), others, since="0.3.0"
    )
    bench.report.faster("A4 page at 300 dpi, Group 4 TIFF to .png, `fast`", race, 2)
    expect(bench.out / "ours.png", "1", np.array(page))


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


CASES = [xbm, xpm, xwd, sun_raster, paint_programs, fax, starbase, rle8, plan9]
