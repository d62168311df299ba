"""Files and frames, to a report and back to a frame."""

import datetime
import io
import pickle
from decimal import Decimal
from pathlib import Path

import numpy
import pandas
import polars
import pytest
import ssmp

EXAMPLES = Path(__file__).parents[2] / "examples"
BANK = EXAMPLES / "bank.csv"
LEDGER = EXAMPLES / "ledger.csv"


def matches(report):
    return [(match.a, match.b, match.trust) for match in report.matches]


def test_a_statement_has_its_transactions_and_an_account_of_the_rest():
    statement = ssmp.read_statement(BANK)
    rent = ssmp.Transaction(
        Decimal("-1450.00"), datetime.date(2026, 3, 2), text="Office rent March", row=5
    )
    assert statement.transactions[0] == rent
    assert statement.skipped == {1: "title", 2: "title", 4: "header"}
    assert ssmp.read_statement(io.BytesIO(BANK.read_bytes())) == statement


@pytest.mark.parametrize(
    "read",
    [
        ssmp.read_statement,
        pandas.read_csv,
        lambda path: pandas.read_csv(path, parse_dates=["Date"]),
        lambda path: pandas.read_csv(path).to_dict("records"),
        lambda path: polars.read_csv(path, try_parse_dates=True),
        lambda path: ssmp.read_statement(path).to_pandas(),
        lambda path: ssmp.read_statement(path).to_polars(),
    ],
)
def test_frames_match_as_their_files_do(read):
    expected = matches(ssmp.reconcile(str(BANK), LEDGER, days=5))
    assert ([2], [2, 3, 4], "confident") in expected
    assert matches(ssmp.reconcile(BANK, read(LEDGER), days=5)) == expected


def test_a_statements_own_frame_matches_as_its_file_does():
    frames = [ssmp.read_statement(path).to_pandas() for path in (BANK, LEDGER)]
    assert matches(ssmp.reconcile(*frames, days=5)) == matches(ssmp.reconcile(BANK, LEDGER, days=5))


def test_a_report_turns_into_a_frame_with_each_transaction_once():
    report = ssmp.reconcile(BANK, LEDGER, days=5)
    for frame in (report.to_pandas(), report.to_polars()):
        assert len(set(zip(frame["side"], frame["position"], strict=True))) == len(frame) == 8 + 11
        assert sum(frame["amount"]) == Decimal("1261.84") + Decimal("1481.24")
    frame = report.to_pandas()
    assert list(frame[frame["id"] == "INV-2035"]["match"].isna()) == [True]
    assert str(frame["match"].dtype) == "Int64"


def test_amounts_of_different_places_stay_whole_in_a_frame():
    frame = ssmp.reconcile([1, "0.125"], ["2.5"]).to_polars()
    assert list(frame["amount"]) == [1, Decimal("0.125"), Decimal("2.5")]


def test_an_empty_report_has_the_same_types():
    full = ssmp.reconcile(BANK, LEDGER, days=5)
    empty = ssmp.reconcile(pandas.DataFrame({"amount": []}), [])
    assert list(empty.to_pandas().dtypes) == list(full.to_pandas().dtypes)
    assert empty.to_polars().schema["trust"] == polars.String


def pairs(report):
    return sorted((*match.a, *match.b) for match in report.matches)


def test_keys_agree_across_kinds_of_number_case_and_spaces():
    bank = pandas.DataFrame({"amount": [5, 5, 9], "client": [17, 18, None], "shop": "Acme "})
    books = polars.DataFrame({"amount": [5, 5], "client": [18, 17], "shop": "acme"})
    assert pairs(ssmp.reconcile(bank, books, key=["client", "shop"])) == [(0, 1), (1, 0)]
    with pytest.warns(ssmp.InputWarning, match="no key is on both sides"):
        ssmp.reconcile(bank, {"amount": [5], "client": ["017"]}, key="client")


def test_a_frames_signs_currencies_and_numbers_count_as_in_a_file():
    signed = {"amount": [500.125, 700.34], "type": ["debit", "credit"], "Ccy": ["EUR", "USD"]}
    statement = ssmp.read_statement(pandas.DataFrame(signed))
    assert [(str(own.amount), own.currency) for own in statement] == [
        ("-500.125", "EUR"),
        ("700.34", "USD"),
    ]
    split = polars.DataFrame({"debit": [5.5, None], "credit": [None, 1e-5]})
    assert [own.amount for own in ssmp.read_statement(split)] == [-5.5, Decimal("0.00001")]

    bank = {"amount": [49, 49], "text": ["pay 20346", "pay\n20345 \udc80"]}
    books = {"amount": [49, 49], "invoice": [20345, 20346]}
    assert pairs(ssmp.reconcile(bank, books)) == [(0, 1), (1, 0)]


def test_a_column_of_floats_does_not_settle_the_decimal_mark_of_text():
    def amounts(cells):
        frame = pandas.DataFrame({"Betrag": cells, "Konto": [4711, None], "Kurs": [1.085, 1.091]})
        return [str(own.amount) for own in ssmp.read_statement(frame)]

    assert amounts([1.234, -300.125]) == ["1.234", "-300.125"]
    assert amounts(["1.200", "2.500,50"]) == ["1200", "2500.50"]
    with pytest.raises(ssmp.ReadError, match="position 0"):
        amounts(["1.200", "300"])


def test_numbers_with_three_decimals_stay_as_they_are():
    amounts = polars.Series([1.234, 2.345], dtype=polars.Float32)
    statement = ssmp.read_statement(polars.DataFrame({"amount": amounts, "id": [4.001, 4.002]}))
    assert [(str(own.amount), own.id) for own in statement] == [
        ("1.234", "4.001"),
        ("2.345", "4.002"),
    ]


def test_a_frames_labels_need_not_be_text():
    frame = pandas.DataFrame([[7, 1.5], [8, 2.5]])
    assert [own.amount for own in ssmp.read_statement(frame, amount=1)] == [1.5, 2.5]


@pytest.mark.parametrize(
    "days",
    [
        numpy.array(["2024-03-05T23:59"], dtype="datetime64[ns]"),
        pandas.to_datetime(["2024-03-05 23:59-05:00"]),
        polars.Series([datetime.datetime(2024, 3, 5, 23, 59)]),
        ["5 March 2024"],
    ],
)
def test_the_local_date_counts(days):
    assert ssmp.read_statement({"amount": [1], "date": days})[0].date == datetime.date(2024, 3, 5)


def test_the_rules_apply():
    assert ssmp.reconcile([100], [-99.5], negate="b", epsilon="1%").matches[0].difference == 0.5
    assert ssmp.reconcile([6], [1, 2, 3], max_size=3).unmatched_b == [0, 1, 2]
    assert ssmp.reconcile([6], [1, 2, 3], objective="paper").status == "optimal"


def test_doubts_are_warnings():
    with pytest.warns(ssmp.InputWarning, match="mirrored") as caught:
        report = ssmp.reconcile([1, 2], [-1, 5])
    assert report.warnings == [str(caught[0].message)] and caught[0].filename == __file__


def test_what_would_give_a_wrong_result_raises_until_an_argument_settles_it():
    with pytest.raises(ssmp.InputError, match="mirrored; negate="):
        ssmp.reconcile([1, 2], [-1, -2])
    assert ssmp.reconcile([1, 2], [-1, -2], as_written=True).matches == []
    with pytest.raises(ssmp.ReadError, match="balance='none'") as caught:
        ssmp.read_statement(b"Memo,Amount\na,5\nb,7\nTotal,60\n")
    assert caught.value.kind == "unbalanced"
    rows = "Account,Type,Amount\nŁ,Income,500\nŁ,Move,700\nB,Expense,1\n,Total,9\n".encode("cp1250")
    statement = ssmp.read_statement(
        rows, balance="none", where="account=ł", outgoing="move", scale="0.01", encoding="cp1250"
    )
    assert [transaction.amount for transaction in statement] == [5, -7]
    assert statement.skipped[4] == "not_selected"


def test_either_side_settles_the_dates_of_the_other():
    unclear, clear = b"Date,Amount\n01/02/2024,5\n", b"Date,Amount\n2024-02-02,5\n"
    with pytest.raises(ssmp.ReadError, match="date_order="):
        ssmp.read_statement(unclear)
    assert ssmp.reconcile(io.BytesIO(unclear), io.BytesIO(clear), days=1).score == 3
    assert ssmp.reconcile(io.BytesIO(clear), io.BytesIO(unclear), days=1).score == 3


def test_a_refused_file_is_named_with_what_would_mend_it(tmp_path):
    path = tmp_path / "two.csv"
    path.write_text("Amount\n1.234\n")
    with pytest.raises(ssmp.ReadError, match="two.csv: row 2") as caught:
        ssmp.read_statement(path)
    assert pickle.loads(pickle.dumps(caught.value)).kind == "unclear"
    assert ssmp.read_statement(path, decimal_mark=",").transactions[0].amount == 1234
    with pytest.raises(FileNotFoundError):
        ssmp.reconcile(tmp_path / "missing.csv", path)


@pytest.mark.parametrize(
    ("a", "arguments", "cause"),
    [
        ({"amount": [1], "date": ["05/03/2024"]}, {"days": 1}, "a: position 0.*date_order="),
        ({"amount": [1, 2], "date": ["2024-03-05", pandas.NaT]}, {"days": 1}, "a: position 1"),
        ({"amount": [1, None], "text": ["x", "y"]}, {}, "a: position 1 has no amount"),
        ({"amount": [1, "row 9", 2]}, {}, 'position 1.*"row 9" is not an amount'),
        ({"amount": [1, 2, 3], "text": ["x", "y", "Total"]}, {}, "position 2 looks like a total"),
        ([ssmp.Transaction(Decimal(1), keys=["x"])], {}, r"b\[0\] has 0 keys"),
        ({"amount": [1], "id": []}, {}, "differ in length"),
        ({"amount": [1]}, {"key": "party"}, "a has no column 'party'"),
        ([1], {"key": "party"}, "a has no columns"),
        ([1], {"days": 3}, "a has no dates"),
        ([1], {"max_size": 99}, "from 2 to 32"),
        ([1], {"objective": "best"}, "objective is"),
    ],
)
def test_bad_input_gets_its_cause(a, arguments, cause):
    with pytest.raises(ssmp.InputError, match=cause):
        ssmp.reconcile(a, [1], **arguments)


def test_one_list_is_cleared_and_two_list_what_cancels_apart():
    rows = ["812.47", "19.31", "-812.47"]
    cleared = ssmp.reconcile(rows)
    assert ([match.a for match in cleared.matches], cleared.unmatched_a) == ([[0, 2]], [1])
    both = ssmp.reconcile(rows, ["19.31"])
    assert ([match.a for match in both.cancelled], both.unmatched_a) == ([[0, 2]], [])
    assert len(both.to_pandas()) == 4


def test_the_other_side_may_show_that_the_net_amounts_are_meant():
    sales = b"Amount,Net\n20.00,19.40\n31.00,30.07\n"
    assert ssmp.reconcile(sales, ["49.47"]).matches[0].a == [0, 1]
    assert ssmp.reconcile(["49.47"], sales).matches[0].b == [0, 1]


def test_find_takes_a_range_and_repeats():
    found = ssmp.find(9, [4, 7], up_to=11, repeat=True)
    assert [subset.items for subset in found.subsets] == [[0, 1]]
    assert ssmp.find(12, [4, 7], repeat=True).subsets[0].items == [0, 0, 0]
