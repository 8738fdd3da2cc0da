"""The daemon's memory, on huge images and on many files."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import encoders
import home_encoders
from drawing import saved
from encoders import Array

from . import inputs
from .harness import Bench, timed
from .inputs import COLOURS, HUGE


def memory_mib(pid: int, key: str) -> float:
    """`VmRSS` or `VmHWM` of a process."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1024


def peak(
    bench: Bench, title: str, name: str, *options: str, is_whole: bool = True, side: int = HUGE
) -> None:
    """Reads every view of `name`. If it `is_whole`, its BMP must be the same as `raw.bmp`."""
    with bench.mount(bench.programs.ours, "--cache-size=32M", "--formats=any", *options) as pid:
        views = f"mnt/{name}/{Path(name).stem}"
        timed(f"cat {views}.* >/dev/null", bench.scratch)
        if is_whole:
            # The resolutions in the headers differ.
            timed(f"cmp -i 54 {views}.bmp in/raw.bmp", bench.scratch)
        mib = memory_mib(pid, "VmHWM")
    case = f"peak memory, every view of {side:,}x{side:,} {title}"
    bench.report.row(case, f"{mib:.0f} MiB", "", "a cache of 32 MiB", "")
    bench.report.target(case, "96 MiB", mib <= 96)


def huge_images(bench: Bench) -> None:
    tile = inputs.write_raw_chart(bench.source / "raw.bmp", HUGE)
    inputs.write_rle_chart(bench.source / "rle.bmp", HUGE)
    peak(bench, "BMP", "raw.bmp")
    peak(bench, "RLE8", "rle.bmp")
    peak(bench, "RLE8, `--fit 12000x12000`", "rle.bmp", "--fit=12000x12000", is_whole=False)
    peak(bench, "RLE8, `--dither diffusion`", "rle.bmp", "--dither=diffusion")
    peak(bench, "RLE8, `--depth 4 --invert`", "rle.bmp", "--depth=4", "--invert", is_whole=False)
    formats: list[tuple[str, str, Callable[[Array], bytes]]] = [
        ("XPM", "a.xpm", lambda chart: encoders.xpm("a", chart, COLOURS, chars=2)),
        ("XWD", "a.xwd", lambda chart: encoders.xwd("a", chart, COLOURS)),
        ("run-length Sun raster", "a.ras", lambda chart: encoders.rle_sun_raster(chart, COLOURS)),
        ("ILBM", "a.iff", lambda _: home_encoders.ilbm(tile, 8, COLOURS, 100)),
        ("PCX", "a.pcx", lambda chart: saved(chart, "PCX", COLOURS)),
        ("LZW TIFF", "a.tif", lambda chart: saved(chart, "TIFF", COLOURS, compression="tiff_lzw")),
    ]
    for title, name, encode in formats:
        (bench.source / name).write_bytes(encode(np.tile(tile, (100, 1))))
        peak(bench, title, name)
        (bench.source / name).unlink()


def in_order(bench: Bench) -> None:
    """The largest pictures that are read among those that can only be decoded in order."""
    chart = inputs.stacked_chart(8192)
    for title, name, content in (
        ("interlaced GIF", "a.gif", saved(chart, "GIF", COLOURS, interlace=True)),
        ("PNG", "a.png", saved(COLOURS[chart], "PNG", compress_level=1)),
        ("progressive JPEG", "a.jpg", saved(COLOURS[chart], "JPEG", progressive=True)),
    ):
        (bench.source / name).write_bytes(content)
        peak(bench, title, name, is_whole=False, side=8192)


def many_files(bench: Bench) -> None:
    icon = encoders.xbm("icon", inputs.drawing(16))
    for directory in range(200):
        for number in range(1000):
            path = bench.source / f"{directory}/{number}.xbm"
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(icon)
    resident = []
    with bench.mount(bench.programs.ours) as pid:
        for _ in range(5):
            timed("find mnt >/dev/null", bench.scratch)
            # Remounting has the kernel drop this one filesystem's unused names.
            timed("mount -i -o remount,ro mnt", bench.scratch)
            timed(
                "until grep -qx 'live_inodes: 1' .bitmapfs-stats; do sleep 0.1; done", bench.point
            )
            # The last inode may go while another worker is still giving memory back.
            time.sleep(1)
            resident.append(memory_mib(pid, "VmRSS"))
    case = "memory after each `find` of 200,000 files"
    bench.report.row(case, ", ".join(f"{mib:.0f}" for mib in resident) + " MiB", "", "", "")
    bench.report.target(case, "no climb", resident[-1] <= 1.1 * resident[1])


CASES = [huge_images, in_order, many_files]
