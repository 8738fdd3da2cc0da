"""Writes the package's copyright file, and the licence texts of the crates in the binary.

usage: licences.py COPYRIGHT TEXTS
"""

import json
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")

PREAMBLE = """
The binary also contains the Rust standard library (MIT OR Apache-2.0) and the
crates below. Their copyright notices and licences are in crate-licences.txt.gz
in this directory. On Debian systems the Apache License 2.0 is also in
/usr/share/common-licenses/Apache-2.0.

"""


@dataclass(order=True)
class Crate:
    name: str
    licence: str
    authors: list[str]
    directory: Path

    def texts(self) -> list[str]:
        files = [path for path in self.directory.iterdir() if path.name.upper().startswith(NAMES)]
        return [path.read_text(errors="replace") for path in sorted(files) if path.is_file()]


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], text=True)


def linked_crates() -> list[Crate]:
    """Less macros and build scripts' dependencies, which leave no code of their own."""
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    host = subprocess.check_output(["rustc", "--print=host-tuple"], text=True).strip()
    metadata = cargo("metadata", "--format-version=1", f"--filter-platform={host}")
    return sorted(
        Crate(
            f"{package['name']} {package['version']}",
            package["license"],
            package["authors"],
            Path(package["manifest_path"]).parent,
        )
        for package in json.loads(metadata)["packages"]
        if (package["name"], f"v{package['version']}") in linked
    )


def section(crate: Crate) -> str:
    authors = ", ".join(crate.authors) or "its contributors"
    fallback = f"The crate has no licence file. It is by {authors}, under {crate.licence}."
    texts = crate.texts() or [textwrap.fill(fallback, 79) + "\n"]
    return "\n".join([f"{'=' * 79}\n{crate.name}: {crate.licence}\n", *texts, ""])


def main() -> None:
    copyright_file, texts_file = map(Path, sys.argv[1:])
    crates = linked_crates()
    listing = "".join(f"  {crate.name}: {crate.licence}\n" for crate in crates)
    copyright_file.write_text(Path("LICENSE").read_text() + PREAMBLE + listing)
    texts_file.write_text("".join(map(section, crates)))


if __name__ == "__main__":
    main()
