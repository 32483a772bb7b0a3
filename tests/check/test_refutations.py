"""girr-check says no to streams whose checksums are right and whose contents are false."""

import functools
import io
from pathlib import Path

import msgpack
import numpy as np
import pytest
from support import EXAMPLES, output, records, refused, text

from groupirr_tools.stream.header import Section
from groupirr_tools.stream.reader import read_file
from groupirr_tools.stream.writer import write_sections

SYSTEM = "girr-solve '3 3 1 = 2 mod 4' --upper 3,4,4"
PARTS = {"inhom": 0, "hom": 1}
MOVES = f"girr-enum 7 | girr-image {EXAMPLES}/example14.lp --point x4=1,x5=1"
LIFT = "girr-lift --ineq 'x4 + x5 <= 2' --weights 1,2,2"

produced = functools.cache(output)


def contents(data):
    """Each stream's header, with its vectors or results in a list."""
    return [
        (header, [x for b in batches for x in ([b] if isinstance(b, dict) else b.tolist())])
        for header, batches in read_file(io.BytesIO(data), "sample")
    ]


def forged(data, change, position=0):
    """Sealed anew with one stream's items changed; uncompressed, and one item to a record."""
    sections, file = [], io.BytesIO()
    for k, (header, items) in enumerate(contents(data)):
        items = change(items) if k == position else items
        sections.append(
            Section(header, [x if isinstance(x, dict) else np.array([x]) for x in items])
        )
    write_sections(file, sections, raw=True)
    return file.getvalue()


def without(vector):
    def change(vectors):
        assert vector in vectors
        return [x for x in vectors if x != vector]

    return change


def drop_first_batch(data):
    scanner = msgpack.Unpacker(io.BytesIO(data))
    scanner.skip()
    start = scanner.tell()
    assert scanner.unpack()["type"] == "rows"
    return data[:start] + data[scanner.tell() :]


def faults(data):
    return [report.get("fault") for report in records("girr-check", data, status=1)]


@pytest.mark.parametrize(("command", "counts"), [(SYSTEM, [4, 7]), (MOVES, [3])], ids=["x", "z"])
def test_sealing_anew_is_no_fault(command, counts):
    reports = records("girr-check", forged(produced(command), list))
    assert [report["count"] for report in reports] == counts
    for report in reports:
        assert {"congruences", "bounds", "irreducibility", "duplicates"} <= set(report["checked"])


@pytest.mark.parametrize(
    ("part", "vector", "fault"),
    [
        ("inhom", [1, 0, 0], "does not solve the congruences"),
        ("hom", [2, 0, 0], "does not solve the congruences"),
        ("inhom", [1, 0, 3], "is reducible"),
        ("hom", [1, 1, 2], "is reducible"),
        ("hom", [4, 0, 0], "leaves the bounds"),
        ("inhom", [-2, 0, 0], "leaves the bounds"),
        ("hom", [0, 0, 0], "is zero"),
    ],
)
def test_a_false_vector_of_a_system(part, vector, fault):
    data = forged(produced(SYSTEM), lambda xs: [xs[0], vector, *xs[1:]], PARTS[part])
    assert faults(data) == [f"vector 2 {fault}" if name == part else None for name in PARTS]


@pytest.mark.parametrize(("part", "last"), [("inhom", 5), ("hom", 8)])
def test_a_repeated_vector_of_a_system(part, last):
    data = forged(produced(SYSTEM), lambda xs: [*xs, xs[1]], PARTS[part])
    [line] = [line for line in text("girr-check", data, 1).splitlines() if "FAILED" in line]
    assert f": {part} solutions" in line
    assert line.endswith(f"vector {last} is a duplicate of vector 2")


def test_a_record_dropped_from_a_system():
    refused("girr-check", "records are missing", drop_first_batch(forged(produced(SYSTEM), list)))


@pytest.mark.parametrize(("part", "vector"), [("inhom", [1, 1, 0]), ("hom", [0, 1, 1])])
def test_a_system_that_lacks_a_vector(part, vector):
    data = forged(produced(SYSTEM), without(vector), PARTS[part])
    total, distances = {"inhom": 4, "hom": 7}[part], " ".join(map(str, vector))
    fault = f"vectors are missing: 1 of {total}, such as the one with the distances ({distances})"
    assert faults(data) == [fault if name == part else None for name in PARTS]


@pytest.mark.parametrize(
    ("z", "fault"),
    [
        ([1, 0, 0, 0, 0], "does not solve the congruences"),
        ([0, 1, 0, 0, 1], "leaves the bounds"),
        ([-1, -1, 1, 0, 0], "leaves the bounds"),
        ([0, 0, 0, 0, 0], "is zero"),
    ],
)
def test_a_false_vector_z(z, fault):
    assert faults(forged(produced(MOVES), lambda zs: [*zs, z])) == [f"vector 4 {fault}"]


def test_a_repeated_vector_z():
    data = forged(produced(MOVES), lambda zs: [*zs, zs[0]])
    assert faults(data) == ["vector 4 is a duplicate of vector 1"]


def test_a_reducible_vector_z():
    # Modulo 3, the steps on x1 and x2 cancel, and so do those on x4 and x5.
    data = output(f"girr-enum 3 | girr-image {EXAMPLES}/example14.lp --point x4=1,x5=1")
    assert faults(forged(data, lambda zs: [[1, 1, 0, -1, -1], *zs])) == ["vector 1 is reducible"]


def test_lifting_refuses_vectors_z_with_a_record_dropped():
    refused(LIFT, "records are missing", drop_first_batch(forged(produced(MOVES), list)))


@pytest.mark.parametrize("z", [[0, 1, 1, 0, -1], [0, 1, 0, -1, -1], [1, 0, 1, -1, 0]])
def test_lifting_refuses_a_sealed_stream_that_lacks_a_vector_z(z):
    refused(LIFT, "the stream lacks a vector z", forged(produced(MOVES), without(z)))


def test_lifting_accepts_the_whole_stream_sealed_anew():
    [result] = records(LIFT, forged(produced(MOVES), list))
    assert (result["status"], result["objective"]) == ("lifted", "4")


def true_ray():
    """No point has c = 1, so any coefficient suits c."""
    Path("m.lp").write_text("Max\n a\nst\n a + b + 5 c = 1\nBin\n a b c\nEnd\n")
    return produced("girr-lift m.lp --point a=1 --ineq 'a <= 1' --modulus exact", status=1)


def true_witness():
    """Modulo 2, x2 can drop to 0 while x1 stays at 1."""
    premises = "--point x1=1,x2=1,x3=1 --ineq 'x1 <= x2' --modulus 2"
    return produced(f"girr-lift {EXAMPLES}/example17.lp {premises}", status=1)


@pytest.mark.parametrize(("result", "checked"), [(true_ray, "rays"), (true_witness, "witnesses")])
def test_a_true_ray_or_witness_passes(result, checked):
    [report] = records("girr-check", forged(result(), list))
    assert (report["count"], report["checked"]) == (1, ["integrity", checked])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"ray": {"b": "1"}}, "has a ray along which the inequality does not stay valid"),
        ({"ray": {"b": "1e-30", "c": "1"}}, "has a ray along which"),
        ({"ray": {"c": "0"}}, "has a ray along which"),
        ({"ray": {"d": "1"}}, "names d"),
        ({"point": {"a": "1", "b": "1"}}, "starts from a point outside its relaxation"),
    ],
)
def test_a_false_ray(change, fault):
    [found] = faults(forged(true_ray(), lambda results: [*results, results[0] | change]))
    assert found.startswith(f"result 2 {fault}")


@pytest.mark.parametrize(
    ("multiplier", "z", "fault"),
    [
        pytest.param(1, {"x1": -1, "x2": -1}, "leaves its relaxation", id="odd"),
        pytest.param(1, {"x2": -2}, "leaves its relaxation", id="out of bounds"),
        pytest.param(-1, {"x2": -1}, "leaves its relaxation", id="negative multiplier"),
        pytest.param(0, {"x2": -1}, "does not show a contradiction", id="zero multiplier"),
        pytest.param(1, {"x3": -1}, "does not show a contradiction", id="no gain"),
        pytest.param(1, {"x2": -1, "x5": 1}, "does not show a contradiction", id="moves x5"),
    ],
)
def test_a_false_witness(multiplier, z, fault):
    change = {"witness": [{"multiplier": str(multiplier), "z": z}]}
    data = forged(true_witness(), lambda results: [*results, results[0] | change])
    assert faults(data) == [f"result 2 has a witness that {fault}"]
