from fractions import Fraction

import pytest
from support import EXAMPLES, output, records, refused, text, vectors

WEIGHTS = [
    "49,25,43,39,33,37,16",
    "16,17,4,31,45,32,36",
    "10,25,43,14,39,38,21",
    "11,46,33,8,13,31,1",
]
NONE = "0 0 0 0 0 0 0"
TABLE_2 = {
    3: [NONE, NONE, NONE, "0 1/2 -1/2 -1 -1/2 1/2 -1"],
    6: [NONE, "-3/4 -1/2 -1 1/4 1/2 1/4 1/4", NONE, "-1 1/2 -1/2 -2 -1/2 3/2 -2"],
    17: [
        "0 -1/4 3/4 3/4 -1/4 -1/2 -1/4",
        "-1/3 1/3 -5/3 4/3 2/3 -5/3 2/3",
        "-5/3 -2/3 1/3 1/3 1 1/3 -2/3",
        "3 4 -2 -2 -3 -2 -3",
    ],
}
IMAGE_14 = f"girr-image {EXAMPLES}/example14.lp --point x4=1,x5=1"
IMAGE_17 = f"girr-image {EXAMPLES}/example17.lp --point x1=1,x2=1,x3=1"


def coefficients(result):
    return " ".join(result["coefficients"].values())


@pytest.mark.parametrize(
    ("m", "size", "values"),
    [(3, 28, "0 0 0 13/2"), (6, 49, "0 91/4 0 35/2"), (17, 31, "49/2 107/3 70/3 31")],
)
def test_example_17_and_table_2(m, size, values):
    assert text(f"girr-enum {m} | {IMAGE_17} | tee z | girr-cat --count") == f"{size}\n"
    lift = "girr-lift --ineq 'x1 + x2 + x3 <= 3' " + " ".join(f"--weights {w}" for w in WEIGHTS)
    direct = f"{lift} {EXAMPLES}/example17.lp --point x1=1,x2=1,x3=1 --modulus {m}"
    for command in (f"{lift} z", f"girr-enum {m} | girr-orbit | {IMAGE_17} | {lift}", direct):
        results = records(command)
        assert [coefficients(r) for r in results] == [f"1 1 1 {row}" for row in TABLE_2[m]]
        assert [r["objective"] for r in results] == values.split()
        assert [r["cuts_off"] for r in results] == [row != NONE for row in TABLE_2[m]]


def test_example_14():
    assert vectors(f"girr-enum 3 | {IMAGE_14}") == sorted(
        [(0, 0, 1, 0, 0), (1, 1, 0, 0, 0), (1, 0, 0, -1, 0), (0, 1, 0, 0, -1), (0, 0, 0, -1, -1)]
    )
    assert vectors(f"girr-enum 7 | {IMAGE_14}") == sorted(
        [(1, 0, 1, -1, 0), (0, 1, 1, 0, -1), (0, 1, 0, -1, -1)]
    )
    lift = "girr-lift --ineq 'x4 + x5 <= 2'"
    results = records(f"girr-enum 3 | {IMAGE_14} | {lift} --weights 2,1,1 --weights 1,2,1")
    assert list(map(coefficients, results)) == ["1 -1 0 1 1", "-1 1 0 1 1"]
    [result] = records(f"girr-enum 7 | {IMAGE_14} | {lift} --weights 1,2,2")
    assert coefficients(result) == "2 2 -1 1 1"


def test_example_15():
    command = f"girr-enum 29 | girr-image {EXAMPLES}/example15.lp --point 3,0,5,0"
    assert len(vectors(command)) == 6
    results = records(f"{command} | girr-lift --ineq 'x1 + x3 <= 8' --weights 1,1 --weights 2,1")
    assert list(map(coefficients, results)) == ["1 0 1 1/2", "1 1/2 1 -1/4"]
    assert [r["cuts_off"] for r in results] == [False, True]


def test_group_image():
    command = f"girr-image {EXAMPLES}/example14.lp --of 1,1,2,-1,-1 --modulus 3"
    assert text(command) == "2 2 2\n"


def test_cutting_off_a_point():
    command = f"girr-lift {EXAMPLES}/example15.lp --point 3,0,5,0 --ineq 'x1 + x3 <= 8'"
    [result] = records(f"{command} --modulus 29 --cut-off 3,5,60/17,0")
    assert Fraction(result["violation"]) == 3 + Fraction(5, 2) + Fraction(60, 17) - 8


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("girr-enum 17 --max-norm 9", "norms up to 10"),
        ("girr-enum 17 --support 1,2,3", "needs the support"),
        ("girr-enum 17 | girr-cat --min-norm 3 --format stream", "short solutions"),
        ("girr-enum 17 | girr-cat --support 1,2,3,5,8,11,14,4 --format stream", "does not cover"),
        (
            "girr-enum 17 | girr-orbit | girr-cat | girr-cat --from text --group 17",
            "read from text",
        ),
    ],
)
def test_a_database_that_does_not_cover_the_model(source, cause, tmp_path):
    output(f"{source} > db")
    refused(f"{IMAGE_17} db -o out", cause)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("limit", ["--max-norm 10", "--support 1,2,3,4,5,8,11,14"])
def test_a_database_that_just_covers_the_model(limit):
    assert vectors(f"girr-enum 17 {limit} | {IMAGE_17}") == vectors(f"girr-enum 17 | {IMAGE_17}")


def test_a_filtered_list_of_vectors_is_refused():
    output(f"girr-enum 17 | {IMAGE_17} | girr-cat --max-norm 3 --format stream > z")
    refused("girr-lift z --ineq 'x1 <= 1'", "needs every vector")
