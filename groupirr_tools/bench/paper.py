"""Tables 1 and 2 and the examples of Jach, Koeppe and Weismantel, computed beside their values."""

import json
import shlex
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .. import api
from .report import Measurement, read_rows
from .timing import measure, tool

EXAMPLES = Path(__file__).parent.parent / "examples"
_WEIGHTS = [
    "49,25,43,39,33,37,16",
    "16,17,4,31,45,32,36",
    "10,25,43,14,39,38,21",
    "11,46,33,8,13,31,1",
]


def published(name: str) -> list[Measurement]:
    return read_rows(Path(__file__).with_name(f"{name}.tsv"))


def table1(jobs: int) -> Iterator[Measurement]:
    api.count(2)  # loads the kernels
    for row in published("table1"):
        start = time.perf_counter()
        orbits = api.count(row["n"], jobs=jobs).orbits
        yield {
            "n": int(row["n"]),
            "orbits": orbits,
            "paper": int(row["orbits"]),
            "seconds": time.perf_counter() - start,
            "paper_seconds": int(row["seconds"]) if "seconds" in row else None,
            "ok": orbits == int(row["orbits"]),
        }


def _jsonl(command: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in measure(f"{command} --format jsonl").output.splitlines()]


def _image(example: int, modulus: int | str, point: str) -> str:
    model = shlex.quote(str(EXAMPLES / f"example{example}.lp"))
    return f"{tool('enum')} {modulus} | {tool('image')} {model} --point {point}"


def _lift(image: str, inequality: str, weights: list[str]) -> list[dict[str, Any]]:
    chosen = " ".join(f"--weights {w}" for w in weights)
    return _jsonl(f"{image} | {tool('lift')} --ineq '{inequality}' {chosen}")


def _objectives(results: list[dict[str, Any]]) -> str:
    return " ".join(result["objective"] for result in results)


def _coefficients(result: dict[str, Any]) -> str:
    return " ".join(result["coefficients"].values())


def table2() -> Iterator[Measurement]:
    table = published("table2")
    for modulus in dict.fromkeys(row["modulus"] for row in table):
        results = _lift(_image(17, modulus, "x1=1,x2=1,x3=1"), "x1 + x2 + x3 <= 3", _WEIGHTS)
        for row, result in zip((r for r in table if r["modulus"] == modulus), results, strict=True):
            ours = _coefficients(result), "cut-off" if result["cuts_off"] else "trivial"
            yield {
                "modulus": int(modulus),
                "weights": row["weights"],
                "objective": result["objective"],
                "coefficients": ours[0],
                "kind": ours[1],
                "paper": row["coefficients"],
                "paper_kind": row["kind"],
                "ok": ours == (row["coefficients"], row["kind"]),
            }


def _vectors(records: list[dict[str, Any]], key: str) -> str:
    return " ".join(sorted("(" + ",".join(map(str, record[key])) + ")" for record in records))


def examples() -> Iterator[Measurement]:
    """Where the paper has a slip, `expected` is the corrected value and the note says so."""

    def row(example: str, ours: str, expected: str, note: str | None = None) -> Measurement:
        same = sorted(ours.split()) == sorted(expected.split()) if "(" in ours else ours == expected
        return {"example": example, "ok": same, "ours": ours, "expected": expected, "note": note}

    solve = f"{tool('solve')} '3 3 1 = 2 mod 4' --only"
    yield row("2: C", _vectors(_jsonl(f"{solve} inhom"), "x"), "(0,0,2) (0,2,0) (1,1,0) (2,0,0)")
    d = "(0,0,4) (0,1,1) (0,4,0) (1,0,1) (1,3,0) (2,2,0) (3,1,0) (4,0,0)"
    yield row("2: D", _vectors(_jsonl(f"{solve} hom"), "x"), d, "the paper's last row lacks a 0")
    three, seven = _image(14, 3, "x4=1,x5=1"), _image(14, 7, "x4=1,x5=1")
    z = "(0,0,0,-1,-1) (0,0,1,0,0) (0,1,0,0,-1) (1,0,0,-1,0) (1,1,0,0,0)"
    yield row("14, m = 3: z", _vectors(_jsonl(three), "z"), z)
    lifted = _lift(three, "x4 + x5 <= 2", ["2,1,1", "1,2,1"])
    liftings = "; ".join(map(_coefficients, lifted))
    yield row("14, m = 3: liftings", liftings, "1 -1 0 1 1; -1 1 0 1 1")
    z = "(0,1,0,-1,-1) (0,1,1,0,-1) (1,0,1,-1,0)"
    yield row("14, m = 7: z", _vectors(_jsonl(seven), "z"), z, "the paper omits the first")
    lifted = _lift(seven, "x4 + x5 <= 2", ["1,0,1", "0,1,1"])
    yield row("14, m = 7: max y1 + y3, y2 + y3", _objectives(lifted), "1 1")
    fifteen = _image(15, 29, "3,0,5,0")
    size = str(len(_jsonl(fifteen)))
    yield row("15: number of z", size, "6", "the paper shows the irredundant 3")
    lifted = _lift(fifteen, "x1 + x3 <= 8", ["0,1", "1,0", "3,2"])
    yield row("15: max y4, y2, 3 y2 + 2 y4", _objectives(lifted), "1/2 1/2 1")
    sizes = [str(len(_jsonl(_image(17, m, "x1=1,x2=1,x3=1")))) for m in (3, 6, 17)]
    yield row("17: number of z, m = 3, 6, 17", " ".join(sizes), "28 49 31", "found by brute force")
