"""Directories of icons, on fast storage and on slow."""

import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from encoders import Array

from . import inputs
from .checks import expect, require
from .harness import Bench, Trial, empty, mounted, timed
from .peers import python


def expect_icons(bench: Bench, pictures: dict[str, Array], extension: str) -> None:
    for name, ink in pictures.items():
        expect(bench.out / f"{name}.{extension}", "1", ~ink)


def pillow_loop(bench: Bench, directory: str) -> Trial:
    convert = f"Image.open('{directory}/' + name).save('out/' + name + '.png')"
    return bench.peer(python(f"import os\nfor name in os.listdir('{directory}'): {convert}"))


def icons(bench: Bench) -> None:
    pictures = inputs.icons(2000)
    source = inputs.write_icons(bench.source / "icons", pictures)
    with bench.mount(bench.programs.ours, source=source):
        timed("cp -r mnt in/converted", bench.scratch)

    def against_bindfs(title: str, command: str, factor: float, where: str = "") -> None:
        def bindfs() -> float:
            converted = bench.source / "converted"
            with mounted(bench.point, "bindfs", "-f", "--no-allow-other", "-r", converted):
                return bench.plain(command)()

        race = bench.race(bench.through_mount(command, source=source), {"bindfs": bindfs})
        bench.report.faster(f"2,000 icons, `{title}`{where}", race, factor)

    # To be ahead in every run takes a margin as wide as the noise.
    against_bindfs("cp */*.bmp", "cp mnt/*/*.bmp out", 1.15)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    against_bindfs("cp */*.bmp", "cp mnt/*/*.bmp out", 1.15, " on one core")
    os.sched_setaffinity(0, cores)
    expect_icons(bench, pictures, "bmp")
    against_bindfs("ls -lR", "ls -lR mnt >out/listing", 3)
    require((bench.out / "listing").read_text().count(".png\n") == 2000, "the listing")
    race = bench.race(
        bench.command("convert in/icons out"), {"Pillow": pillow_loop(bench, "in/icons")}
    )
    bench.report.faster("2,000 icons, `convert`", race, 4)
    expect_icons(bench, pictures, "xbm.png")


def updates(bench: Bench) -> None:
    """The outputs are on the disk that `--update` is used on, where their marks cost most."""
    inputs.write_icons(bench.source / "icons", inputs.icons(20_000))
    with tempfile.TemporaryDirectory(dir="/var/tmp") as disk:

        def convert(binary: Path) -> float:
            return timed(f"{binary} convert in/icons {disk} --update 2>/dev/null", bench.scratch)

        def first_run(binary: Path) -> float:
            empty(Path(disk))
            return convert(binary)

        def second_run(binary: Path) -> float:
            first_run(binary)
            return convert(binary)

        for title, ours in (("nothing", first_run), ("everything", second_run)):
            race = bench.race(ours, {}, since="0.3.0")
            bench.report.race(f"20,000 icons, `convert --update` with {title} up to date", race, "")


def mixed_icons(bench: Bench) -> None:
    pictures = inputs.write_mixed_icons(bench.source, 10_000)
    others = {
        "Pillow": pillow_loop(bench, "in"),
        "ImageMagick": bench.peer("mogrify -path out -format png in/*"),
        "GraphicsMagick": bench.peer("cd in; gm mogrify -output-directory ../out -format png *"),
    }
    race = bench.race(bench.command("convert in out --formats legacy"), others, since="0.2.0")
    bench.report.faster("10,000 mixed icons, `convert --formats legacy`", race, 4)
    for name, wanted in pictures.items():
        expect(bench.out / f"{name}.png", "RGB", wanted)


def slow_storage(bench: Bench) -> None:
    pictures = inputs.icons(1000)
    backing = inputs.write_icons(bench.source / "icons", pictures)
    slow, control = (empty(bench.source / name) for name in ("slow", "control"))
    (control / "faults").write_text("delay open,read / 2\n")

    def floor() -> float:
        start = time.perf_counter()
        with ThreadPoolExecutor(64) as pool:
            lengths = list(pool.map(read_once, slow.iterdir()))
        require(len(lengths) == len(pictures) and all(lengths), "the slow files")
        return time.perf_counter() - start

    with mounted(slow, bench.programs.faultyfs, backing, control):
        for title, ours in (
            ("ls -l", bench.through_mount("ls -l mnt >out/listing", source=slow)),
            ("check", bench.command("check in/slow")),
            ("convert", bench.command("convert in/slow out")),
        ):
            race = bench.race(ours, {"reading 64 at a time": floor}, since="0.2.0")
            bench.report.within(f"1,000 icons at 2 ms an open or read, `{title}`", race, 2.5)
    expect_icons(bench, pictures, "xbm.png")


def read_once(path: Path) -> int:
    with path.open("rb", buffering=0) as file:
        return len(file.read(4096))


def growth(bench: Bench) -> None:
    trees = [inputs.write_icons(bench.source / str(n), inputs.icons(n)) for n in (2000, 20_000)]
    small, large = (bench.through_mount("ls -lR mnt >/dev/null", source=tree) for tree in trees)
    race = bench.race(large, {"2,000 files": lambda: small(bench.programs.ours)})
    bench.report.within("ten times the icons, `ls -lR`", race, 11)


CASES = [icons, updates, mixed_icons, slow_storage, growth]
