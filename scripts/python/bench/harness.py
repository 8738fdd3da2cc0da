"""Mounting and timing."""

import math
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .report import Figure, Race, Report

TIMEOUT = 300
RELEASES = ["0.1.0", "0.2.0", "0.3.0"]

# Does whatever setting up it needs, and returns the seconds that the part that counts took.
Trial = Callable[[], float]
# A trial of whichever build of bitmapfs it is given.
Ours = Callable[[Path], float]


def timed(command: str, directory: Path) -> float:
    """Runs a shell command in `directory`."""
    start = time.perf_counter()
    # Waiting on a pipe wakes at once, where a bare timeout would poll.
    subprocess.run(
        ["sh", "-c", command], cwd=directory, check=True, timeout=TIMEOUT, stdout=subprocess.PIPE
    )
    return time.perf_counter() - start


def empty(directory: Path) -> Path:
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir()
    return directory


@contextmanager
def mounted(point: Path, *command: str | Path) -> Iterator[int]:
    """Runs a FUSE daemon in the foreground, with `point` as its last argument. Gives its pid."""
    with subprocess.Popen([*command, point], stderr=subprocess.DEVNULL) as daemon:
        try:
            deadline = time.monotonic() + 10
            while not point.is_mount():
                if daemon.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not mount")
                time.sleep(0.005)
            yield daemon.pid
        finally:
            subprocess.run(["fusermount3", "-uzq", point], check=False, timeout=TIMEOUT)
            daemon.terminate()


class Programs:
    """As `scripts/bench` builds them."""

    def __init__(self, target: Path) -> None:
        self.ours = target / "release/bitmapfs"
        self.released = {version: target / f"released/{version}/bitmapfs" for version in RELEASES}
        self.image_crate = target / "release/examples/image-peer"
        self.faultyfs = target / "release/examples/faultyfs"
        self.read_heads = target / "release/examples/read-heads"


@dataclass
class Bench:
    programs: Programs
    scratch: Path
    runs: int
    release: str
    report: Report = field(default_factory=Report)

    def __post_init__(self) -> None:
        self.source, self.point, self.out = (empty(self.scratch / n) for n in ("in", "mnt", "out"))

    @contextmanager
    def mount(self, binary: Path, *options: str, source: Path | None = None) -> Iterator[int]:
        with mounted(self.point, binary, "-f", *options, source or self.source) as pid:
            os.statvfs(self.point)
            yield pid

    def plain(self, command: str) -> Trial:
        """Times `command`, run in the scratch directory with `out` empty."""

        def trial() -> float:
            empty(self.out)
            return timed(command, self.scratch)

        return trial

    def peer(self, command: str) -> Trial:
        """Like `plain`, for a program that may refuse the job. That takes it for ever."""

        def trial() -> float:
            try:
                return self.plain(f"exec 2>/dev/null; {command}")()
            except subprocess.CalledProcessError:
                return math.inf

        return trial

    def command(self, arguments: str) -> Ours:
        """Like `plain`, for a command of bitmapfs."""
        return lambda binary: self.plain(f"{binary} {arguments} 2>/dev/null")()

    def through_mount(self, command: str, *options: str, source: Path | None = None) -> Ours:
        """Like `plain`, with a fresh mount at `mnt`."""

        def trial(binary: Path) -> float:
            with self.mount(binary, *options, source=source):
                return self.plain(command)()

        return trial

    def copy(self, name: str, view: str, *options: str) -> Ours:
        """Copies a view of the source `name` to `out/ours.VIEW`."""
        command = f"cp mnt/{name}/{Path(name).stem}.{view} out/ours.{view}"
        return self.through_mount(command, *options)

    def race(
        self,
        ours: Ours,
        peers: Mapping[str, Trial],
        *,
        since: str = "0.1.0",
        release: str = "",
        sized: bool = False,
    ) -> Race:
        """Takes turns, so that a slow spell of the machine falls on all alike.

        An earlier release runs too, unless it is from before the one `since` which the case works.
        Ours runs last, so its output is still in `out` afterwards.
        """
        trials, release = dict(peers), release or self.release
        if release >= since:
            trials["released"] = lambda: ours(self.programs.released[release])
        trials["ours"] = lambda: ours(self.programs.ours)
        times: dict[str, list[float]] = {name: [] for name in trials}
        lengths: dict[str, int] = {}

        def is_out_of_it(peer: str) -> bool:
            """One that is far behind another peer cannot be the one to beat."""
            return len(times[peer]) >= 2 and any(
                min(times[peer]) >= 2 * min(times[other]) for other in peers
            )

        for _ in range(self.runs):
            for name, trial in trials.items():
                if name not in peers or not is_out_of_it(name):
                    times[name].append(trial())
                    if sized:
                        lengths[name] = sum(path.stat().st_size for path in self.out.iterdir())
        found = {name: Figure(statistics.median(times[name]), lengths.get(name)) for name in times}
        return Race(found.pop("ours"), found.pop("released", None), release, found)
