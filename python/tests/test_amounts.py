"""Each kind of input, read exactly or refused with its place."""

import itertools
import random
import subprocess
import sys
from decimal import Decimal

import numpy
import pandas
import polars
import pytest
import ssmp

TENTHS = [0.1, 0.2, 0.7]


@pytest.mark.parametrize(
    "parts",
    [
        TENTHS,
        tuple(TENTHS),
        iter(TENTHS),
        ["0.1", " 2e-1", ".70"],
        [Decimal("0.1"), numpy.float32(0.2), numpy.float64(0.7)],
        numpy.array(TENTHS),
        numpy.array(TENTHS, dtype="float32"),
        numpy.array(TENTHS, dtype="float16"),
        pandas.Series(TENTHS, index=[7, 8, 9]),
        pandas.Series(TENTHS, dtype="float32"),
        pandas.Series(TENTHS, dtype="Float32"),
        pandas.Series(TENTHS, dtype="float32").astype("category"),
        pandas.Series(TENTHS, dtype="Sparse[float64]"),
        pandas.Series(TENTHS, dtype="Sparse[float32]"),
        numpy.array(TENTHS, dtype=">f4"),
        numpy.array([(own, 1) for own in TENTHS], dtype=[("amount", "f4"), ("row", "i4")]),
        [{"amount": own} for own in TENTHS],
        pandas.DataFrame({"Amount": TENTHS, "row": [1, 2, 3]}),
        polars.Series(TENTHS),
        polars.Series(TENTHS, dtype=polars.Float32),
        polars.Series(["0.1", "0.2", "0.7"]).cast(polars.Decimal(10, 2)),
        polars.DataFrame({"net": TENTHS}),
        {"amount": TENTHS},
        ssmp.read_statement(b"0.1\n0.2\n0.7\n"),
    ],
)
def test_tenths_add_up_exactly(parts):
    assert ssmp.solve(["0.3"], parts).matches == [ssmp.Match([0], [0, 1], Decimal(0))]


def test_whole_numbers_beyond_a_float_stay_exact():
    large = 10**30
    assert ssmp.solve([large + 1], [large, 2]).score == 0
    assert ssmp.solve([2**64], numpy.array([2**64 - 1, 1], dtype="uint64")).score == 4


def test_amounts_come_back_as_decimals():
    solution = ssmp.solve([10], [3, 9.99], epsilon=0.01)
    assert repr(solution.matches[0].difference) == "Decimal('0.01')"
    assert solution.to_columns() == {
        "side": ["a", "b", "b"],
        "position": [0, 1, 0],
        "amount": [10, Decimal("9.99"), 3],
        "match": [0, 0, None],
        "difference": [Decimal("0.01"), Decimal("0.01"), None],
    }


@pytest.mark.parametrize(
    ("b", "error", "cause"),
    [
        ([1, "1,5"], ssmp.InputError, r'b\[1\]: "1,5" is not a decimal'),
        ([float("nan")], ssmp.InputError, r"b\[0\].*NaN"),
        ([10**40], ssmp.InputError, r"b\[0\].*too large"),
        ([10**5000], ssmp.InputError, r"b\[0\]"),
        ([None], ssmp.InputError, r"b\[0\] is missing"),
        (pandas.Series([1, None], dtype="Int64"), ssmp.InputError, r"b\[1\] is missing"),
        ({"amount": {0: 50}}, TypeError, "b is of type dict"),
        (bytearray(b"12"), TypeError, "b is of type bytearray"),
        (polars.LazyFrame({"amount": [1]}), TypeError, "collect"),
        ([True], TypeError, r"b\[0\] is of type bool"),
        ("12", TypeError, "b is of type str"),
        ({1, 2}, TypeError, "b is of type set"),
        (numpy.ones((2, 2)), ssmp.InputError, "b must be one column"),
        (polars.Series([1.0, None]), ssmp.InputError, r"b\[1\]"),
        (pandas.Series([1, None], dtype="Float32"), ssmp.InputError, r"b\[1\]"),
        ({"net": [1], "gross": [2]}, ssmp.InputError, "no column 'amount', among"),
    ],
)
def test_bad_amounts_get_their_place_and_cause(b, error, cause):
    with pytest.raises(error, match=cause):
        ssmp.solve([1], b)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"epsilon": -1}, "cannot be negative"),
        ({"solver": "best"}, "no solver is called"),
        ({"amount": "net"}, "a has no columns"),
        ({"threads": 0}, "threads must be from 1"),
        ({"threads": -2}, "threads is -2"),
        ({"time_limit": -1}, "time_limit is -1"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        ssmp.solve([1], [1], **arguments)


def test_find_equals_brute_force():
    chance = random.Random(0)
    for _ in range(200):
        amounts = [chance.randint(-5, 12) for _ in range(8)]
        target = chance.randint(-5, 30)
        subsets = [list(own) for k in (2, 3, 4) for own in itertools.combinations(range(8), k)]
        expected = [own for own in subsets if sum(amounts[item] for item in own) == target]
        found = ssmp.find(target, amounts, min_size=2, max_size=4, limit=999)
        listed = [subset.items for subset in found.subsets]
        assert sorted(listed) == sorted(expected)
        # No combination of amounts comes twice before each has come once.
        combinations = [tuple(sorted(amounts[item] for item in own)) for own in listed]
        assert set(combinations[: len(set(combinations))]) == set(combinations)
        assert (found.status, found.count) == ("complete", len(expected))


def test_find_counts_what_it_does_not_list_and_offers_the_nearest():
    found = ssmp.find(50, [1] * 100, limit=1)
    assert (found.status, found.count) == ("limit", 100891344545564193334812497256)
    assert found.to_polars().shape == (50, 4)
    assert [subset.difference for subset in ssmp.find(8, [2, 5, 11]).nearest] == [-1, 3]


def test_a_column_may_be_named_beside_a_plain_list():
    frame = {"Net": [1, 2], "Gross": [10, 20]}
    assert ssmp.solve(frame, [30], amount="Gross").score == 4
    with pytest.raises(ssmp.InputError, match="a has no columns"):
        ssmp.solve([10, 20], [30], amount="Gross")
    with pytest.raises(ssmp.InputError, match="b is read already"):
        ssmp.solve(frame, ssmp.read_statement(b"30"), amount="Gross")


def test_several_currencies_are_never_added_up():
    statement = ssmp.read_statement(b"amount,currency\n1,USD\n2,EUR\n")
    for amounts in (statement, {"amount": [1, 2], "Currency": ["USD", "EUR"]}):
        with pytest.raises(ssmp.InputError, match="EUR and USD"):
            ssmp.find(3, amounts)
        with pytest.raises(ssmp.InputError, match="EUR and USD"):
            ssmp.solve([3], amounts)


def test_no_other_package_is_imported():
    code = "import ssmp, sys; ssmp.reconcile([1], [1]).to_columns(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "ssmp" in modules and not {"numpy", "pandas", "polars"} & set(modules)


def test_the_weight_decides_between_more_amounts_and_more_matches():
    lists = [100, 200], [97, 197, 7]
    light, heavy = (ssmp.solve(*lists, epsilon=3, weight=weight) for weight in (0.25, 4))
    assert (len(light.matches), light.score, light.upper_bound) == (1, Decimal("5.25"), 5.25)
    assert (len(heavy.matches), heavy.score, type(heavy.score)) == (2, 12, int)
    with pytest.raises(ssmp.InputError, match="weight"):
        ssmp.solve(*lists, weight=-1)
