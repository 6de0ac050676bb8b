import numpy as np
import pytest

from localforecast.textbook import record
from localforecast.textbook.published import Entry


def test_a_reproduced_value_must_agree():
    key = "li-table-7.3-poisson-asfe"
    assert (
        f'id="record-{key}"' in record.compare(key, record.printed(key))._repr_html_()
    )
    with pytest.raises(record.RecordError, match="on record as reproduced"):
        record.compare(key, record.printed(key) + np.array([0, 0.6, 0]))


def test_a_corrected_value_must_differ_and_its_mending_must_agree():
    assert "once mended" in repr(record.compare("li-rice-canada", 86, mended=86))
    with pytest.raises(record.RecordError, match="on record as corrected"):
        record.compare("li-rice-canada", 177)
    with pytest.raises(record.RecordError, match="on record as corrected"):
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
