import gzip
from pathlib import Path

import numpy as np
import oracles
import pytest
from support import ZSTD, output, records, refused, rows, text, vectors

import groupirr_tools as girr

Z6 = sorted(oracles.greatest(oracles.master((6,))[(0,)], (6,)))


def test_concatenated_raw_and_compressed_again():
    output("girr-enum 6 > a; girr-enum 6 --raw > b; gzip -k a")
    output(f"{ZSTD} < a > a.zst && {ZSTD} < b > b.zst")
    assert vectors(f"cat a b a.zst b.zst a.gz b | {ZSTD}") == sorted(Z6 * 6)
    assert text("girr-cat --count a b - < a") == "33\n"


def test_every_export_holds_the_same_vectors():
    output("girr-enum 6 -o a; girr-cat a --format npy -o a.npy")
    assert rows([np.load("a.npy")]) == rows(girr.read("a")) == Z6
    assert sorted(tuple(r["x"]) for r in records("girr-cat a")) == Z6
    assert text("girr-cat a --format 4ti2") == "11 5\n" + text("girr-cat a")
    assert vectors("girr-cat a --format 4ti2 | girr-cat --from 4ti2 --group 6") == Z6


def test_multiplicities_and_elements_above_255():
    found = vectors("girr-enum 300 --support 1,299")
    assert [(x[0], x[-1]) for x in found] == [(0, 300), (1, 1), (300, 0)]


def test_filters_and_info():
    full = oracles.master((8,))[(0,)]
    kept = sorted(x for x in full if 3 <= sum(x) <= 4 and not any(x[4:]))
    command = "girr-enum 8 | girr-orbit | girr-cat --min-norm 3 --max-norm 4 --support 1,2,3,4"
    assert vectors(f"{command} --format stream") == kept
    [info] = records(f"{command} --info")
    assert info["scope"] == {"max_norm": 4, "min_norm": 3, "support": [1, 2, 3, 4]}
    assert info["norms"] == {str(k): sum(sum(x) == k for x in kept) for k in (3, 4)}


@pytest.mark.parametrize(
    "data",
    [
        "1 1\r\n\r\n3 0\r\n".encode("utf-8-sig"),
        "1\t1\n3\t0".encode("utf-16"),
        "# Köppe\r1,1\r3.0, 0\r".encode("cp1252"),
        gzip.compress(b"1 1\n3 0\n", mtime=0),  # the bytes are in the test's name
    ],
)
def test_text_as_people_save_it(data):
    Path("saved").write_bytes(data)
    assert vectors("girr-cat --from text --group 3 saved") == [(1, 1), (3, 0)]


@pytest.mark.parametrize(
    ("form", "data", "cause"),
    [
        ("text", "1 1\n1 2 3\n", "line 2: 3 entries"),
        ("text", "1 -1\n", "not a multiplicity"),
        ("text", "1 1\n1 0\n", "mixed"),
        ("text", "0 0\n", "norm"),
        ("text", "\n", "empty"),
        ("4ti2", "2 2\n1 1\n", "size says 2"),
    ],
)
def test_bad_text(form, data, cause):
    refused(f"girr-cat --from {form} --group 3", cause, data)
