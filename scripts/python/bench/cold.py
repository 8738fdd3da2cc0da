"""An archive on a disk that nobody has read lately."""

import os
import tempfile
import time
from pathlib import Path

from . import archive, inputs
from .checks import require
from .harness import Bench, Ours, Trial, timed

FILES = 100_000


def drop_pages(root: Path) -> None:
    """The directories and the inodes stay in memory."""
    for directory, _, names in os.walk(root):
        for name in names:
            file = os.open(os.path.join(directory, name), os.O_RDONLY)
            os.posix_fadvise(file, 0, 0, os.POSIX_FADV_DONTNEED)
            os.close(file)


def when_cold(root: Path, ours: Ours) -> Ours:
    def trial(binary: Path) -> float:
        drop_pages(root)
        return ours(binary)

    return trial


def peer_when_cold(root: Path, peer: Trial) -> Trial:
    def trial() -> float:
        drop_pages(root)
        return peer()

    return trial


def tree(bench: Bench) -> None:
    with tempfile.TemporaryDirectory(dir="/var/tmp") as disk:
        root = Path(disk)
        pictures = archive.write(root, FILES)
        os.sync()
        # A survey keeps an eye on files that have only just been written.
        time.sleep(10)
        heads = bench.plain(f"{bench.programs.read_heads} {root} 16 cold")
        floor = {"16 threads reading 4 KiB of each": peer_when_cold(root, heads)}

        inventory = bench.command(f"info {root} --csv --formats any >out/list")
        race = bench.race(when_cold(root, inventory), floor, since="0.3.0")
        bench.report.within(f"{FILES:,} cold files, `info --csv --formats any`", race, 2)
        require((bench.out / "list").read_text().count("\n") == 1 + pictures, "the inventory")

        def front_page(binary: Path) -> float:
            """A page that is asked for too early has only part of the count."""
            with bench.mount(binary, "--formats=any", "--pictures-only", "--gallery", source=root):
                whole = f"grep -q '{pictures:,} pictures' mnt/index.html"
                return timed(f"until {whole}; do :; done", bench.scratch)

        race = bench.race(when_cold(root, front_page), floor, since="0.3.0")
        bench.report.within(f"{FILES:,} cold files, the gallery's front page", race, 2)


def large_picture(bench: Bench) -> None:
    """It must get the kernel's read-ahead, which a probe does without."""
    with tempfile.TemporaryDirectory(dir="/var/tmp") as disk:
        root = Path(disk)
        (root / "a.ppm").write_bytes(b"P6 4096 4096 255\n" + inputs.photo(4096).tobytes())
        os.sync()
        copy = {"cp": peer_when_cold(root, bench.plain(f"cp {root}/a.ppm out"))}
        ours = bench.command(f"convert {root} out --formats pnm --to ppm")
        race = bench.race(when_cold(root, ours), copy, since="0.3.0")
        bench.report.within("a cold 4096x4096 PPM, `convert`", race, 2)


CASES = [tree, large_picture]
