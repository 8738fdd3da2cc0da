"""Mounting, timing and reporting for the benchmark."""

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

TIMEOUT = 300

# Does whatever setting up it needs, and returns the seconds that the part that counts took.
Trial = Callable[[], float]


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
            os.statvfs(point)
            yield daemon.pid
        finally:
            daemon.terminate()


def memory_mib(pid: int, key: str) -> float:
    """`VmRSS` or `VmHWM` of a process."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1024


@dataclass
class Bench:
    binary: Path
    scratch: Path
    runs: int
    missed: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.source, self.point, self.out = (empty(self.scratch / n) for n in ("in", "mnt", "out"))

    @contextmanager
    def mount(self, *options: str, source: Path | None = None) -> Iterator[int]:
        with mounted(self.point, self.binary, "-f", *options, source or self.source) as pid:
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

    def ours(self, command: str, *options: str, source: Path | None = None) -> Trial:
        """Like `plain`, with a fresh mount at `mnt`."""

        def trial() -> float:
            with self.mount(*options, source=source):
                return self.plain(command)()

        return trial

    def medians(self, trials: Mapping[str, Trial]) -> dict[str, float]:
        """Takes turns, so that a slow spell of the machine falls on all alike."""
        times: dict[str, list[float]] = {name: [] for name in trials}
        for _ in range(self.runs):
            for name, trial in trials.items():
                # One that is far behind another peer cannot be the one to beat.
                best_peer = min((min(t) for n, t in times.items() if t and n != "ours"), default=0)
                if name == "ours" or len(times[name]) < 2 or min(times[name]) < 2 * best_peer:
                    times[name].append(trial())
        return {name: statistics.median(found) for name, found in times.items()}

    def row(self, case: str, ours: str, against: str, result: str, target: str, met: bool) -> None:
        if not met:
            self.missed.append(case)
        verdict = target if met else f"{target}: **missed**"
        print(f"| {case} | {ours} | {against} | {result} | {verdict} |", flush=True)

    def faster(self, case: str, ours: Trial, peers: Mapping[str, Trial], factor: float) -> None:
        """Reports how many times faster we are than the fastest of `peers`."""
        mine, theirs = self.race(ours, peers)
        ratio = min(theirs.values()) / mine
        result, target = f"{ratio:.{2 if ratio < 2 else 1}f}x faster", f"{factor:g}x"
        self.row(case, ms(mine), listed(theirs), result, target, ratio >= factor)

    def within(self, case: str, ours: Trial, peers: Mapping[str, Trial], factor: float) -> None:
        """Reports how many times as long we take as the fastest of `peers`."""
        mine, theirs = self.race(ours, peers)
        ratio = mine / min(theirs.values())
        result, target = f"{ratio:.2f}x the time", f"within {factor:g}x"
        self.row(case, ms(mine), listed(theirs), result, target, ratio <= factor)

    def race(self, ours: Trial, peers: Mapping[str, Trial]) -> tuple[float, dict[str, float]]:
        """Ours runs last, so its output is still in `out` afterwards."""
        theirs = self.medians({**peers, "ours": ours})
        return theirs.pop("ours"), theirs


def ms(seconds: float) -> str:
    if seconds == math.inf:
        return "fails"
    return f"{seconds * 1000:,.{1 if seconds < 0.01 else 0}f} ms"


def listed(times: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {ms(times[name])}" for name in sorted(times, key=times.__getitem__))
