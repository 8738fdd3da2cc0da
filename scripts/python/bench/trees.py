"""Whole archives, in which seven files in eight are no pictures."""

import time
from functools import partial
from pathlib import Path

from . import archive
from .checks import require
from .harness import Bench, Ours, empty, mounted, timed

FILES = 100_000
INVENTORY = "info {} --csv --formats any >out/list"
# Each picture is then one entry, whether or not a release reads it.
AS_FILES = ("--flat=png", "--formats=any")


def mixed(bench: Bench) -> None:
    tree, small = bench.source / "tree", bench.source / "small"
    pictures = archive.write(tree, FILES)
    archive.write(small, FILES // 10)
    # A survey keeps an eye on files that have only just been written.
    time.sleep(10)
    floor = {
        "one thread reading 4 KiB of each": bench.plain(f"{bench.programs.read_heads} {tree} 1")
    }
    title = f"{FILES:,} mixed files"

    inventory = bench.command(INVENTORY.format(tree))
    bench.report.within(
        f"{title}, `info --csv --formats any`", bench.race(inventory, floor, since="0.3.0"), 2
    )
    require((bench.out / "list").read_text().count("\n") == 1 + pictures, "the inventory")
    check = bench.race(bench.command(f"check {tree} --formats legacy"), floor, since="0.2.0")
    bench.report.within(f"{title}, `check --formats legacy`", check, 3)
    tenth = {"a tenth of them": lambda: bench.command(INVENTORY.format(small))(bench.programs.ours)}
    bench.report.within(
        "ten times the files, `info --csv`", bench.race(inventory, tenth, since="0.3.0"), 11
    )

    def bindfs() -> float:
        with mounted(bench.point, "bindfs", "-f", "--no-allow-other", "-r", tree):
            return bench.plain("find mnt >out/list")()

    find = bench.through_mount("find mnt >out/list", "--flat=png", "--formats=legacy", source=tree)
    bench.report.within(
        f"{title}, `find` with `--flat png`", bench.race(find, {"bindfs": bindfs}, since="0.2.0"), 2
    )
    require((bench.out / "list").read_text().count(".png\n") == pictures, "the flat names")

    for which, peers in (
        ("first", floor),
        ("later", {"find -type d": bench.plain(f"find {tree} -type d")}),
    ):
        race = bench.race(listing(bench, tree, is_later=which == "later"), peers, since="0.3.0")
        bench.report.within(f"{title}, {which} listing with `--pictures-only`", race, 2)
        race = bench.race(
            listing(bench, tree, is_later=which == "later", formats="sgi"), peers, since="0.3.0"
        )
        bench.report.within("the same if no file is a picture", race, 2)


def gzipped(bench: Bench) -> None:
    """Looking into wrappers, and for the formats without a magic number, must cost little."""
    tree = bench.source / "tree"
    pictures = archive.write(tree, FILES, with_gzip=True)
    time.sleep(10)
    title = f"{FILES:,} mixed files, one in twenty gzipped"
    before = bench.programs.released["0.3.0"]
    for name, ours in (
        ("`ls -lR`", bench.through_mount("ls -lR mnt >out/list", *AS_FILES, source=tree)),
        ("`info --csv --formats any`", bench.command(INVENTORY.format(tree))),
    ):
        race = bench.race(ours, {"release 0.3.0": partial(ours, before)}, since="0.4.0")
        bench.report.within(f"{title}, {name}", race, 1.1)
    require((bench.out / "list").read_text().count("\n") == 1 + pictures, "the inventory")


def listing(bench: Bench, tree: Path, *, is_later: bool, formats: str = "legacy") -> Ours:
    def trial(binary: Path) -> float:
        with bench.mount(binary, "--pictures-only", f"--formats={formats}", source=tree):
            if is_later:
                timed("ls mnt; sleep 1.1", bench.scratch)
            return timed("ls mnt", bench.scratch)

    return trial


def slow(bench: Bench) -> None:
    backing = bench.source / "tree"
    pictures = archive.write(backing, FILES // 10)
    point, control = (empty(bench.source / name) for name in ("slow", "control"))
    (control / "faults").write_text("delay open,read,readdir / 2\n")
    floor = {"reading 64 at a time": bench.plain(f"{bench.programs.read_heads} {point} 64")}
    with mounted(point, bench.programs.faultyfs, backing, control):
        for title, ours in (
            ("first listing with `--pictures-only`", listing(bench, point, is_later=False)),
            ("`info --csv --formats any`", bench.command(INVENTORY.format(point))),
        ):
            race = bench.race(ours, floor, since="0.3.0")
            bench.report.within(f"{FILES // 10:,} mixed files at 2 ms a request, {title}", race, 2)
    require((bench.out / "list").read_text().count("\n") == 1 + pictures, "the inventory")


CASES = [mixed, gzipped, slow]
