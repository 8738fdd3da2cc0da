"""The benchmark's cases. Each makes its input, times it, and checks what bitmapfs made of it."""

import argparse
import os
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

import bench_inputs as inputs
import encoders
from encoders import Array
from harness import Bench, Trial, empty, memory_mib, mounted, ms, timed

Image.MAX_IMAGE_PIXELS = None
CASES: list[Callable[[Bench], None]] = []
HUGE = 24_000


def case(run: Callable[[Bench], None]) -> Callable[[Bench], None]:
    CASES.append(run)
    return run


def require(condition: object, what: str | Path) -> None:
    if not condition:
        sys.exit(f"wrong output: {what}")


def expect(path: Path, mode: str, wanted: Array) -> None:
    """Pillow is the judge."""
    require(np.array_equal(np.array(Image.open(path).convert(mode)), wanted), path)


def expect_likeness(got: Array, wanted: Array, tolerance: float) -> None:
    """A dithered picture must match its source when both are seen from afar."""
    afar = [np.array(Image.fromarray(each).reduce(16), float) for each in (got, wanted)]
    require(abs(afar[0] - afar[1]).mean() < tolerance, "a dithered view")


def python(code: str) -> str:
    return f"{sys.executable} -c " + shlex.quote(f"from PIL import Image\n{code}")


def peers(
    bench: Bench, name: str, out: str, *, netpbm: str, magick: str, ffmpeg: str, pillow: str
) -> dict[str, Trial]:
    """Each peer, converting `in/name` to `out/out` with the given options."""
    source, out = f"in/{name}", f"out/{out}"
    commands = {
        "netpbm": f"({netpbm}) <{source} >{out}",
        "ImageMagick": f"convert {source} {magick} {out}",
        "GraphicsMagick": f"gm convert {source} {magick.replace('o8x8', 'all 7x7')} {out}",
        "ffmpeg": f"ffmpeg -v error -i {source} {ffmpeg} {out}",
        "Pillow": python(f"out = '{out}'; Image.open('{source}').{pillow}"),
    }
    return {peer: bench.peer(command) for peer, command in commands.items()}


def copy(bench: Bench, name: str, view: str, *options: str) -> Trial:
    return bench.ours(f"cp mnt/{name}/{Path(name).stem}.{view} out/ours.{view}", *options)


def one_bit(bench: Bench, title: str, name: str, view: str, netpbm: str, factor: int) -> None:
    others = peers(
        bench,
        name,
        f"a.{view}",
        netpbm=netpbm,
        magick="",
        ffmpeg="",
        pillow="convert('1').save(out)",
    )
    bench.faster(f"8192x8192 {title}", copy(bench, name, view), others, factor)
    # Pillow shows an XBM's set bits as white.
    ink = inputs.drawing(8192)
    expect(bench.out / f"ours.{view}", "1", ink if view == "xbm" else ~ink)


@case
def xbm_to_bmp(bench: Bench) -> None:
    (bench.source / "a.xbm").write_bytes(encoders.xbm("a", inputs.drawing(8192)))
    one_bit(bench, "XBM to .bmp", "a.xbm", "bmp", "xbmtopbm | ppmtobmp", 4)


@case
def bmp_to_xbm(bench: Bench) -> None:
    (bench.source / "a.bmp").write_bytes(encoders.bmp(inputs.drawing(8192), 1, inputs.INK))
    one_bit(bench, "1-bit BMP to .xbm", "a.bmp", "xbm", "bmptopnm | pbmtoxbm", 5)


def write_photo(bench: Bench) -> Array:
    (bench.source / "a.bmp").write_bytes(encoders.bmp(inputs.photo(4096), 24))
    return inputs.photo(4096)


def png_peers(bench: Bench, level: int) -> dict[str, Trial]:
    return peers(
        bench,
        "a.bmp",
        "a.png",
        netpbm=f"bmptopnm | pnmtopng -compression {level} {'-up' if level else '-nofilter'}",
        # The tens are the level and the units the filter; plain 0 would mean the default.
        magick=f"-quality {level}2" if level else "-define png:compression-level=0 -quality 1",
        ffmpeg=f"-compression_level {level} -pred {'up' if level else 'none'}",
        pillow=f"save(out, compress_level={level})",
    )


@case
def stored_png(bench: Bench) -> None:
    photo = write_photo(bench)
    ours = copy(bench, "a.bmp", "png")
    bench.faster("4096x4096 24-bit BMP to .png, stored", ours, png_peers(bench, 0), 6)
    expect(bench.out / "ours.png", "RGB", photo)


@case
def passed_through(bench: Bench) -> None:
    """What FUSE itself costs for as many bytes as the stored PNG has."""
    (bench.source / "plain").write_bytes(inputs.photo(4096).tobytes())
    mine, theirs = bench.race(
        bench.ours("cp mnt/plain out"), {"cp": bench.plain("cp in/plain out")}
    )
    timed("cmp in/plain out/plain", bench.scratch)
    result = f"{mine / theirs['cp']:.2f}x the time"
    bench.row("48 MiB passed through", ms(mine), f"cp {ms(theirs['cp'])}", result, "none", True)


@case
def fast_png(bench: Bench) -> None:
    photo, sizes = write_photo(bench), {}

    def sized(name: str, trial: Trial) -> Trial:
        def run() -> float:
            seconds = trial()
            sizes[name] = f"{next(bench.out.iterdir()).stat().st_size / 2**20:.1f} MiB"
            return seconds

        return run

    others = {name: sized(name, trial) for name, trial in png_peers(bench, 1).items()}
    ours = sized("ours", copy(bench, "a.bmp", "png", "--png-compression=fast"))
    mine, theirs = bench.race(ours, others)
    expect(bench.out / "ours.png", "RGB", photo)
    order = sorted(theirs, key=theirs.__getitem__)
    against = ", ".join(f"{name} {ms(theirs[name])} ({sizes[name]})" for name in order)
    result = f"{theirs[order[0]] / mine:.1f}x faster"
    title = "4096x4096 24-bit BMP to .png, `fast`"
    bench.row(title, f"{ms(mine)} ({sizes['ours']})", against, result, "none", True)


@case
def dithered_xbm(bench: Bench) -> None:
    grey = np.array(Image.fromarray(write_photo(bench)).convert("L"))
    others = peers(
        bench,
        "a.bmp",
        "a.xbm",
        netpbm="bmptopnm | ppmtopgm | pgmtopbm -dither8 | pbmtoxbm",
        magick="-colorspace Gray -ordered-dither o8x8",
        ffmpeg="-sws_dither bayer",
        pillow="convert('1').save(out)",
    )
    bench.faster("4096x4096 24-bit BMP to dithered .xbm", copy(bench, "a.bmp", "xbm"), others, 4)
    expect_likeness(255 - np.array(Image.open(bench.out / "ours.xbm").convert("L")), grey, 3)


def against_cp(bench: Bench, title: str, name: str, view: str) -> Path:
    """Times a view against `cp` of the larger of source and result. Returns our result."""
    ours, result = copy(bench, name, view), bench.out / f"ours.{view}"
    ours()
    larger = max(bench.source / name, result, key=lambda path: path.stat().st_size)
    shutil.copy(larger, bench.scratch / "larger")
    bench.within(f"4096x4096 {title}", ours, {"cp": bench.plain("cp larger out")}, 3)
    return result


@case
def starbase_to_bmp(bench: Bench) -> None:
    indices = inputs.photo(4096)[..., 0]
    (bench.source / "a.bmf").write_bytes(encoders.starbase(indices, 8, inputs.COLOURS, True))
    result = against_cp(bench, "Starbase, 8 planes, to .bmp", "a.bmf", "bmp")
    expect(result, "RGB", inputs.COLOURS[indices])


@case
def rle_to_bmp(bench: Bench) -> None:
    tile, repeats = inputs.chart(4096, inputs.TILE), 4096 // inputs.TILE
    (bench.source / "a.bmp").write_bytes(encoders.rle_bmp(tile, 8, inputs.COLOURS, repeats))
    result = against_cp(bench, "RLE8 to .bmp", "a.bmp", "bmp")
    expect(result, "RGB", inputs.COLOURS[inputs.stacked_chart(4096)])


@case
def plan9_to_bmp(bench: Bench) -> None:
    tile, repeats = inputs.chart(4096, inputs.TILE), 4096 // inputs.TILE
    (bench.source / "a.bit").write_bytes(encoders.compressed_plan9("k8", 4096, tile, repeats))
    result = against_cp(bench, "compressed Plan 9 to .bmp", "a.bit", "bmp")
    expect(result, "L", inputs.stacked_chart(4096))


def rgbv(index: int) -> list[int]:
    red, value = index >> 6, index >> 4 & 3
    green, blue = divmod((index - value + red) & 15, 4)
    most = max(red, green, blue)
    scaled = (part * 17 * (4 * most + value) // most for part in (red, green, blue))
    return list(scaled) if most else [17 * value] * 3


@case
def bmp_to_plan9(bench: Bench) -> None:
    photo = write_photo(bench)
    result = against_cp(bench, "24-bit BMP to .plan9", "a.bmp", "plan9").read_bytes()
    require(result[:60] == encoders.plan9_fields(3, 0, 0, 4096, 4096), "the Plan 9 header")
    palette = np.array([rgbv(255 - stored) for stored in range(256)], np.uint8)
    expect_likeness(
        palette[np.frombuffer(result, np.uint8, offset=60)].reshape(photo.shape), photo, 6
    )


@case
def icons(bench: Bench) -> None:
    pictures = inputs.icons(2000)
    source = inputs.write_icons(bench.source / "icons", pictures)
    with bench.mount(source=source):
        timed("cp -r --no-preserve=mode mnt in/converted", bench.scratch)

    def bindfs(command: str) -> dict[str, Trial]:
        def trial() -> float:
            with mounted(bench.point, "bindfs", "-f", "--no-allow-other", "-r", converted):
                return bench.plain(command)()

        converted = bench.source / "converted"
        return {"bindfs": trial}

    def expect_all(extension: str) -> None:
        for name, ink in pictures.items():
            expect(bench.out / f"{name}.{extension}", "1", ~ink)

    command = "cp mnt/*/*.bmp out"
    bench.faster(
        "2,000 icons, `cp */*.bmp`", bench.ours(command, source=source), bindfs(command), 1
    )
    expect_all("bmp")

    command = "ls -lR mnt >out/listing"
    bench.faster("2,000 icons, `ls -lR`", bench.ours(command, source=source), bindfs(command), 3)
    require((bench.out / "listing").read_text().count(".png\n") == 2000, "the listing")

    loop = "for n in os.listdir('in/icons'): Image.open(f'in/icons/{n}').save(f'out/{n}.png')"
    pillow = {"Pillow": bench.plain(python(f"import os\n{loop}"))}
    ours = bench.plain(f"{bench.binary} convert in/icons out 2>/dev/null")
    bench.faster("2,000 icons, `bitmapfs convert`", ours, pillow, 4)
    expect_all("xbm.png")


@case
def second_read(bench: Bench) -> None:
    write_photo(bench)

    def again() -> float:
        with bench.mount():
            timed("cp mnt/a.bmp/a.png larger", bench.scratch)
            return timed("cat mnt/a.bmp/a.png >/dev/null", bench.scratch)

    def plain() -> float:
        timed("cp larger out/plain", bench.scratch)
        return timed("cat out/plain >/dev/null", bench.scratch)

    again()
    bench.within("a second read of a 48 MiB view", again, {"cat of a plain file": plain}, 1.2)


@case
def range_read(bench: Bench) -> None:
    tile = inputs.write_raw_chart(bench.source / "a.bmp", HUGE)

    def middle() -> float:
        with bench.mount():
            start = time.perf_counter()
            with (bench.point / "a.bmp/a.starbase").open("rb", buffering=0) as view:
                got = os.pread(view.fileno(), 4096, 256 + 256 * 12 + HUGE * HUGE // 2)
            seconds = time.perf_counter() - start
        require(got == tile[0, :4096].tobytes(), "the middle of a view")
        return seconds

    whole = {"the whole view": bench.ours("cat mnt/a.bmp/a.starbase >/dev/null")}
    bench.faster("4 KiB from the middle of a 24,000x24,000 view", middle, whole, 100)


@case
def memory_of_huge_images(bench: Bench) -> None:
    inputs.write_raw_chart(bench.source / "raw.bmp", HUGE)
    inputs.write_rle_chart(bench.source / "rle.bmp", HUGE)
    for stem, title in (("raw", "raw"), ("rle", "RLE8")):
        with bench.mount("--cache-size=32M") as pid:
            timed(f"cat mnt/{stem}.bmp/{stem}.* >/dev/null", bench.scratch)
            timed(f"cmp mnt/{stem}.bmp/{stem}.bmp in/raw.bmp", bench.scratch)
            peak = memory_mib(pid, "VmHWM")
        title = f"peak memory, every view of 24,000x24,000 {title}"
        bench.row(title, f"{peak:.0f} MiB", "a cache of 32 MiB", "", "96 MiB", peak <= 96)


@case
def memory_of_many_files(bench: Bench) -> None:
    icon = encoders.xbm("icon", inputs.drawing(16))
    for directory in range(200):
        for number in range(1000):
            path = bench.source / f"{directory}/{number}.xbm"
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(icon)
    resident = []
    with bench.mount() as pid:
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
    figures = ", ".join(f"{mib:.0f}" for mib in resident) + " MiB"
    title, level = "memory after each `find` of 200,000 files", resident[-1] <= 1.1 * resident[1]
    bench.row(title, figures, "", "", "no climb", level)


@case
def growth(bench: Bench) -> None:
    # Linear is 10; the rest is for noise, and for the small case fitting the processor's cache.
    bound = 12
    for name, side in (("small", 4000), ("large", 12_600)):
        inputs.write_rle_chart(bench.source / f"{name}.bmp", side)
    small, large = (
        copy(bench, f"{name}.bmp", "png", "--cache-size=4M") for name in ("small", "large")
    )
    bench.within("ten times the pixels, RLE8 to .png", large, {"4000x4000": small}, bound)
    trees = [inputs.write_icons(bench.source / str(n), inputs.icons(n)) for n in (2000, 20_000)]
    small, large = (bench.ours("ls -lR mnt >/dev/null", source=tree) for tree in trees)
    bench.within("ten times the files, `ls -lR`", large, {"2,000 files": small}, bound)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("binary", type=Path)
    parser.add_argument("words", nargs="*", help="run only cases whose names have one of these")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--scratch", default="/dev/shm", help="a directory on tmpfs")
    args = parser.parse_intermixed_args()
    print("| Case | bitmapfs | Against | Result | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
        bench = Bench(args.binary.resolve(), Path(scratch), args.runs)
        for run in CASES:
            if not args.words or any(word in run.__name__ for word in args.words):
                empty(bench.source)
                run(bench)
    print(f"\nMedians of {args.runs} runs. Missed: {'; '.join(bench.missed) or 'none'}.")


if __name__ == "__main__":
    main()
