"""The other programs, as trials."""

import shlex
import sys

from .harness import Bench, Trial


def python(code: str) -> str:
    return f"{sys.executable} -c " + shlex.quote(f"from PIL import Image\n{code}")


def converters(
    bench: Bench,
    name: str,
    out: str,
    *,
    netpbm: str,
    magick: str = "",
    ffmpeg: str = "",
    pillow: str = "save(out)",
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


def cp(bench: Bench, path: str) -> dict[str, Trial]:
    return {"cp": bench.plain(f"cp {path} out")}
