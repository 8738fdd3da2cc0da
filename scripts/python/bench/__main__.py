"""Runs the cases, and prints their figures and then their targets."""

import argparse
import tempfile
from pathlib import Path

from . import cold, conversions, memory, png, readers, serving, small_files, trees
from .harness import RELEASES, Bench, Programs, empty


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("target", type=Path, help="cargo's target directory")
    parser.add_argument("words", nargs="*", help="run only cases whose names have one of these")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--release", choices=RELEASES, default=RELEASES[-1], help="to compare with")
    parser.add_argument("--scratch", default="/dev/shm", help="a directory on tmpfs")
    args = parser.parse_intermixed_args()
    modules = (trees, cold, png, readers, conversions, small_files, serving, memory)
    with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
        bench = Bench(Programs(args.target.resolve()), Path(scratch), args.runs, args.release)
        for case in (case for module in modules for case in module.CASES):
            name = f"{case.__module__.removeprefix('bench.')}.{case.__name__}"
            if not args.words or any(word in name for word in args.words):
                empty(bench.source)
                case(bench)
    bench.report.conclude()


if __name__ == "__main__":
    main()
