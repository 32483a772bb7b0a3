"""Fill a folder with the programs that Macaulay2, GAP, Singular, Sage and R look for as 4ti2.

examples:
  girr-4ti2 ~/girr-4ti2 && export PATH=~/girr-4ti2:$PATH

hilbert, graver, zsolve, ppi, markov, groebner, normalform, minimize, zbasis,
rays, circuits, qsolve and `output --degrees` are ours. The others, and what
ours refuse, go to the real 4ti2.
"""

import argparse
import os
import shlex
import shutil
import sys
from pathlib import Path

from ..errors import GirrError
from ..files import atomic_output
from . import stand_in
from .runtime import Parser, run

OURS = ("hilbert", "graver", "zsolve", "ppi", *stand_in.TORIC, *stand_in.CONES, "output")
OTHERS = "genmodel gensymm walk"
_IN_SAGE = ("hilbert", "graver", "zsolve", "ppi", "markov", "groebner", *stand_in.CONES)
_MARK = "# A stand-in for 4ti2, written by girr-4ti2."
# Python skips its own search for packages, which takes as long as a small job.
_TRY_OURS = """\
if [ -z "${refusal}" ]; then
    [ -x {python} ] && [ -f {module} ] && exec {python} -I -S -c {code} {name} "$0" "$@"
    {refusal}="groupirr-tools is no longer installed"
fi
"""
# A plain name such as `walk` counts only beside zsolve. The folder at the end was 4ti2's at first.
# Macaulay2 takes a folder only if `markov -h` succeeds there.
_HAND_OVER = """\
reason=${{{refusal}:-"it is not part of this installation of groupirr-tools"}}
unset {refusal}
set -f
IFS=:
for folder in $PATH {known}; do
    for prefix in 4ti2- 4ti2_ ""; do
        real=${{folder:-.}}/${{prefix}}{name}
        [ -f "$real" ] && [ -x "$real" ] || continue
        [ -n "$prefix" ] || [ -x "${{folder:-.}}/zsolve" ] || continue
        {{ read -r second; read -r second; }} 2> /dev/null < "$real"
        [ "$second" = {mark} ] || exec "$real" "$@"
    done
done
for word in "$@"; do
    case $word in -h | --help)
        echo "{name}: a stand-in for 4ti2's program of this name. See girr-4ti2 --help."
        exit 0
    esac
done
printf '%s\\n' "{name}: $reason, and no real 4ti2 is on the PATH" >&2
exit 1
"""


def _is_stand_in(path: Path) -> bool:
    with open(path, "rb") as file:
        return _MARK.encode() in file.read(100)


def _real_folder() -> str | None:
    for folder in os.get_exec_path():
        for name in ("4ti2-groebner", "4ti2_groebner", "groebner"):
            if (found := shutil.which(name, path=folder)) and not _is_stand_in(Path(found)):
                return os.path.abspath(folder)
    return None


def _script(name: str, real: str | None) -> str:
    home = str(Path(__file__).resolve().parents[2])
    path = [home, *(folder for folder in sys.path[1:] if os.path.exists(folder) and folder != home)]
    # The standard library must come first, as it does for the other commands.
    path.sort(key=lambda folder: folder == home or "-packages" in folder)
    code = f"import sys; sys.path[:] = {path!a}; from {__package__}.stand_in import main; main()"
    words = {
        "python": sys.executable,
        "module": os.path.abspath(stand_in.__file__),
        "code": code,
        "mark": _MARK,
    }
    fields = {key: shlex.quote(word) for key, word in words.items()}
    fields |= {
        "name": name,
        "refusal": stand_in.REFUSAL,
        "known": shlex.quote(real) if real else "",
    }
    return f"#!/bin/sh\n{_MARK}\n" + (_TRY_OURS * (name in OURS) + _HAND_OVER).format(**fields)


def _advice(folder: Path, real: str | None) -> list[str]:
    sage = " ".join(
        f"FOURTITWO_{name.upper()}={shlex.quote(str(folder / name))}" for name in _IN_SAGE
    )
    others = f"the real 4ti2 in {real}" if real else "a real 4ti2, of which none is on the PATH now"
    escaped = str(folder).replace("\\", "\\\\").replace('"', '\\"')  # as a string of Macaulay2
    return [
        f"# {', '.join(OURS)} are ours. The other programs hand over to {others}.",
        "# Within Macaulay2, which tries its own folders before PATH:",
        f'#   programPaths#"4ti2" = "{escaped}/"',
        "# For GAP and Singular:",
        f'export PATH={shlex.quote(str(folder))}:"$PATH"',
        "# For Sage:",
        f"export {sage}",
        "# For R's latte and algstat:",
        f"export FOURTITWO={shlex.quote(str(folder))}",
    ]


def _fill(args: argparse.Namespace) -> None:
    if not args.folder or ":" in args.folder or "\n" in args.folder:
        raise GirrError("the folder needs a name that can stand in PATH, so without a colon")
    folder, real = Path(args.folder).absolute(), _real_folder()
    paths = {
        folder / f"{prefix}{name}": name
        for name in [*OURS, *OTHERS.split()]
        for prefix in ("", "4ti2-")
    }
    for path in paths:
        if path.is_symlink() or (path.exists() and not _is_stand_in(path)):
            raise GirrError(f"{path} is another program: name a folder of its own")
    folder.mkdir(parents=True, exist_ok=True)
    for path, name in paths.items():
        with atomic_output(path, durable=False) as file:
            file.write(os.fsencode(_script(name, real)))
            os.fchmod(file.fileno(), 0o755)
    print("\n".join(_advice(folder, real)))


def main() -> None:
    parser = Parser("4ti2", __doc__)
    parser.add_argument("folder", metavar="DIR", help="it is made if it is missing")
    run(parser, _fill)
