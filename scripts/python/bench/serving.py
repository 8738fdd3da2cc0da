"""What the mount itself costs: passing bytes through, reading again, and reading a range."""

import os
import time
from pathlib import Path

from . import inputs
from .checks import require
from .harness import Bench, timed
from .peers import cp


def passed_through(bench: Bench) -> None:
    """What FUSE itself costs for as many bytes as the stored PNG has."""
    (bench.source / "plain").write_bytes(inputs.photo(4096).tobytes())
    race = bench.race(bench.through_mount("cp mnt/plain out"), cp(bench, "in/plain"))
    timed("cmp in/plain out/plain", bench.scratch)
    bench.report.within("48 MiB passed through", race, None)


def second_read(bench: Bench) -> None:
    inputs.write_photo(bench.source)

    def again(binary: Path) -> float:
        with bench.mount(binary):
            timed("cp mnt/a.bmp/a.png larger", bench.scratch)
            return timed("cat mnt/a.bmp/a.png >/dev/null", bench.scratch)

    def plain() -> float:
        timed("cp larger out/plain", bench.scratch)
        return timed("cat out/plain >/dev/null", bench.scratch)

    again(bench.programs.ours)
    race = bench.race(again, {"cat of a plain file": plain})
    bench.report.within("a second read of a 48 MiB view", race, 1.2)


def range_read(bench: Bench) -> None:
    tile = inputs.write_raw_chart(bench.source / "a.bmp", inputs.HUGE)

    def middle(binary: Path) -> float:
        with bench.mount(binary):
            start = time.perf_counter()
            with (bench.point / "a.bmp/a.starbase").open("rb", buffering=0) as view:
                got = os.pread(view.fileno(), 4096, 256 + 256 * 12 + inputs.HUGE**2 // 2)
            seconds = time.perf_counter() - start
        require(got == tile[0, :4096].tobytes(), "the middle of a view")
        return seconds

    whole = bench.through_mount("cat mnt/a.bmp/a.starbase >/dev/null")
    race = bench.race(middle, {"the whole view": lambda: whole(bench.programs.ours)})
    bench.report.faster("4 KiB from the middle of a 24,000x24,000 view", race, 100)


def growth(bench: Bench) -> None:
    for name, side in (("small", 4000), ("large", 12_600)):
        inputs.write_rle_chart(bench.source / f"{name}.bmp", side)
    small, large = (bench.copy(f"{n}.bmp", "png", "--cache-size=4M") for n in ("small", "large"))
    race = bench.race(large, {"4000x4000": lambda: small(bench.programs.ours)})
    # Linear is 10; the rest is for noise, and for the small case fitting the processor's cache.
    bench.report.within("ten times the pixels, RLE8 to .png", race, 12)


CASES = [passed_through, second_read, range_read, growth]
