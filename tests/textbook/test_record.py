import numpy as np
import pytest

from localforecast.textbook import record
from localforecast.textbook.checks import STRICT_SWITCH, near
from localforecast.textbook.published import Entry


def test_a_reproduced_value_must_agree():
    key = "li-table-7.3-poisson-asfe"
    assert (
        f'id="record-{key}"' in record.compare(key, record.printed(key))._repr_html_()
    )
    with pytest.raises(record.RecordError, match="On record as reproduced"):
        record.compare(key, record.printed(key) + np.array([0, 0.6, 0]))


def test_a_corrected_value_must_differ_and_its_mending_must_agree():
    assert "mended version agrees" in repr(
        record.compare("li-rice-canada", 86, mended=86)
    )
    with pytest.raises(record.RecordError, match="On record as corrected"):
        record.compare("li-rice-canada", 177)
    with pytest.raises(record.RecordError, match="On record as corrected"):
        record.compare("li-rice-canada", 86, mended=90)


@pytest.mark.parametrize("computed", [np.nan, [86, 86], []])
def test_a_broken_computation_is_not_a_correction(computed):
    with pytest.raises(record.RecordError, match="finite numbers"):
        record.compare("li-rice-canada", computed)


def test_a_cell_cannot_widen_a_recorded_tolerance():
    with pytest.raises(record.RecordError, match="not both"):
        record.compare("li-rice-canada", 86, tolerance=1)


@pytest.mark.parametrize(
    "claims", [{}, {"a": False}, {"a": np.array([True, False])}, {"a": 3.2}, {"a": []}]
)
def test_claims_must_be_true(claims):
    with pytest.raises(record.RecordError):
        record.confirm("li-figure-1.1", claims)


def test_a_correction_needs_its_explanation():
    with pytest.raises(ValueError, match="needs a note"):
        Entry("li-x", 1, "Lemma", "about", verdict="corrected")


def test_a_reader_is_told_and_not_stopped(monkeypatch):
    monkeypatch.delenv(STRICT_SWITCH)
    for outcome in (
        record.compare("li-rice-canada", 177),
        record.compare("li-rice-canada", np.nan),
        record.confirm("li-figure-1.1", {"a claim": False}),
    ):
        assert not outcome.holds
        assert "does not hold for these values" in outcome.html


def test_a_rival_must_be_rejected():
    key, line = "li-definition-1.1", [1.0, 2.0]
    outcome = record.compare(key, line, stated=line, rival=[1.0, 2.06])
    assert "rejects the rival: the same window" in outcome.text
    for rival, fault in [(line, "does not reject"), ([1, np.nan], "cannot try")]:
        with pytest.raises(record.RecordError, match=fault):
            record.compare(key, line, stated=line, rival=rival)
    with pytest.raises(record.RecordError, match="does not reject"):
        record.confirm(key, {"a claim": True}, rival=near(1, 1))
    with pytest.raises(record.RecordError, match="does not name it"):
        record.confirm("li-figure-1.1", {"a claim": True}, rival=False)


def test_a_table_marks_only_the_numbers_that_differ(monkeypatch):
    monkeypatch.delenv(STRICT_SWITCH)
    key = "li-table-7.3-poisson-asfe"
    html = record.compare(key, record.printed(key) + np.array([0, 9, 0])).html
    shown, folded = html.split("<details>")
    assert shown.count("≠") == 1
    assert "±" not in shown
    assert "2 of 3 within tolerance" in folded


def test_beside_a_correction_the_mark_is_on_the_printed_number():
    html = record.compare("li-rice-canada", 86, mended=86).html
    printed, mended, computed = html.split("<details>")[0].split("<td>")[1:]
    assert ["≠" in cell for cell in (printed, mended, computed)] == [True, False, False]


def test_a_corrected_table_marks_the_printed_numbers():
    html = record.compare("li-table-6.1-truth", [13.0, 13.0]).html
    cells = html.split("<details>")[0].split("<td>")[1:]
    assert ["≠" in cell for cell in cells] == [True, False, True, False]


def test_a_summary_says_what_was_inferred_and_what_was_corrected():
    results = record.summary(7)["results"]
    assert "Table 7.3 (partly with an inferred setting)" in results["reproduced"]
    assert "Table 7.1;" in results["reproduced"]
    assert "(Rice's estimate" in results["corrected"]
