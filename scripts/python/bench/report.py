"""The table of figures, and the verdicts on the targets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

# A case has slipped if it takes this many times as long as in the release that it is compared with.
SLIPPED = 1.1


def ms(seconds: float) -> str:
    if seconds == math.inf:
        return "fails"
    return f"{seconds * 1000:,.{1 if seconds < 0.01 else 0}f} ms"


def size(length: int) -> str:
    return f"{length / 1e6:.2f} MB" if length >= 1e6 else f"{length / 1e3:.0f} kB"


@dataclass
class Figure:
    seconds: float
    # The bytes written, where those count.
    length: int | None = None

    def __str__(self) -> str:
        return ms(self.seconds) + (f" ({size(self.length)})" if self.length else "")


@dataclass
class Race:
    ours: Figure
    released: Figure | None
    release: str
    peers: Mapping[str, Figure]

    def fastest_peer(self) -> Figure:
        return min(self.peers.values(), key=lambda figure: figure.seconds)


def times_faster(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 2 else 1}f}x faster"


@dataclass
class Report:
    verdicts: list[tuple[bool, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        print("| Case | bitmapfs | Earlier release | Against | Result |\n|---|---|---|---|---|")

    def row(self, case: str, ours: str, released: str, against: str, result: str) -> None:
        print(f"| {case} | {ours} | {released} | {against} | {result} |", flush=True)

    def target(self, case: str, target: str, met: bool) -> None:
        self.verdicts.append((met, f"{case}: {target}"))

    def race(self, case: str, race: Race, result: str) -> None:
        peers = sorted(race.peers.items(), key=lambda peer: peer[1].seconds)
        against = ", ".join(f"{name} {figure}" for name, figure in peers)
        self.row(
            case,
            str(race.ours),
            f"{race.release}: {race.released}" if race.released else "",
            against,
            result,
        )
        if race.released and race.ours.seconds > SLIPPED * race.released.seconds:
            self.target(case, f"as fast as {race.release}", False)

    def faster(self, case: str, race: Race, factor: float | None) -> None:
        """Reports how many times faster we are than the fastest peer."""
        ratio = race.fastest_peer().seconds / race.ours.seconds
        self.race(case, race, times_faster(ratio))
        if factor:
            self.target(case, f"{factor:g}x faster", ratio >= factor)

    def within(self, case: str, race: Race, factor: float | None) -> None:
        """Reports how many times as long we take as the fastest peer."""
        ratio = race.ours.seconds / race.fastest_peer().seconds
        self.race(case, race, f"{ratio:.2f}x the time")
        if factor:
            self.target(case, f"within {factor:g}x", ratio <= factor)

    def conclude(self) -> None:
        print()
        for met, target in sorted(self.verdicts, key=lambda verdict: not verdict[0]):
            print(f"{'met   ' if met else 'MISSED'} {target}")
