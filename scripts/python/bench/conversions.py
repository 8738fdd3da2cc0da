"""Views that reduce a picture: to one bit, to Plan 9's colours, to a thumbnail."""

import numpy as np
from PIL import Image

import encoders

from . import inputs
from .checks import expect, expect_likeness, pixels, require
from .harness import Bench
from .peers import converters, python
from .readers import against_cp


def one_bit_xbm(bench: Bench) -> None:
    ink = inputs.drawing(8192)
    (bench.source / "a.bmp").write_bytes(encoders.bmp(ink, 1, inputs.INK))
    others = converters(
        bench, "a.bmp", "a.xbm", netpbm="bmptopnm | pbmtoxbm", pillow="convert('1').save(out)"
    )
    race = bench.race(bench.copy("a.bmp", "xbm"), others)
    bench.report.faster("8192x8192 1-bit BMP to .xbm", race, 5)
    # Pillow shows an XBM's set bits as white.
    expect(bench.out / "ours.xbm", "1", ink)


def dithered_xbm(bench: Bench) -> None:
    grey = np.array(Image.fromarray(inputs.write_photo(bench.source)).convert("L"))
    for method, netpbm, magick, ffmpeg, factor in (
        ("ordered", "-dither8", "-colorspace Gray -ordered-dither o8x8", "bayer", 4),
        ("diffusion", "-floyd", "-monochrome", "ed", 1.5),
    ):
        others = converters(
            bench,
            "a.bmp",
            "a.xbm",
            netpbm=f"bmptopnm | ppmtopgm | pgmtopbm {netpbm} | pbmtoxbm",
            magick=magick,
            ffmpeg=f"-sws_dither {ffmpeg}",
            pillow="convert('1').save(out)",
        )
        ours = bench.copy("a.bmp", "xbm", f"--dither={method}")
        race = bench.race(ours, others, since="0.2.0" if method == "diffusion" else "0.1.0")
        bench.report.faster(f"4096x4096 photograph to .xbm, `{method}`", race, factor)
        expect_likeness(255 - pixels(bench.out / "ours.xbm", "L"), grey, 3)


def thumbnail(bench: Bench) -> None:
    photo = inputs.write_photo(bench.source)
    others = converters(
        bench,
        "a.bmp",
        "a.png",
        netpbm="bmptopnm | pamscale -linear -xyfit 256 256 | pnmtopng",
        magick="-scale 256x256",
        ffmpeg="-vf scale=256:256:flags=area",
        pillow="reduce(16).save(out)",
    )
    others["libvips"] = bench.peer("vips thumbnail in/a.ppm out/a.png 256")
    race = bench.race(bench.copy("a.bmp", "thumb.png", "--views=thumb"), others, since="0.2.0")
    bench.report.faster("4096x4096 photograph to .thumb.png", race, 2)
    wanted = np.array(Image.fromarray(photo).reduce(16), int)
    require(abs(pixels(bench.out / "ours.thumb.png", "RGB") - wanted).max() <= 1, "the thumbnail")


def rgbv(index: int) -> list[int]:
    red, value = index >> 6, index >> 4 & 3
    green, blue = divmod((index - value + red) & 15, 4)
    most = max(red, green, blue)
    scaled = (part * 17 * (4 * most + value) // most for part in (red, green, blue))
    return list(scaled) if most else [17 * value] * 3


def plan9_colours(bench: Bench) -> None:
    photo = inputs.write_photo(bench.source)
    result = against_cp(bench, "photograph to .plan9", "a.bmp", "plan9").read_bytes()
    require(result[:60] == encoders.plan9_fields(3, 0, 0, 4096, 4096), "the Plan 9 header")
    palette = np.array([rgbv(255 - stored) for stored in range(256)], np.uint8)
    shown = palette[np.frombuffer(result, np.uint8, offset=60)].reshape(photo.shape)
    expect_likeness(shown, photo, 6)


def chosen_palette(bench: Bench) -> None:
    photo = inputs.write_photo(bench.source)
    others = {
        "GraphicsMagick": bench.peer("gm convert in/a.bmp +dither -colors 256 out/a.bmp"),
        "Pillow": bench.peer(python("Image.open('in/a.bmp').quantize(256).save('out/a.bmp')")),
    }
    race = bench.race(
        bench.copy("a.bmp", "bmp", "--depth=8", "--dither=none"), others, since="0.3.0"
    )
    bench.report.faster("4096x4096 photograph to .bmp, `--depth 8`", race, 2)
    expect_likeness(pixels(bench.out / "ours.bmp", "RGB"), photo, 3)


CASES = [one_bit_xbm, dithered_xbm, thumbnail, plan9_colours, chosen_palette]
