import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.report.batch import _times_s

TIMES_S = st.lists(st.integers(0, 9_000_000).map(lambda n: n / 100), min_size=1, max_size=4)


@given(TIMES_S, st.sampled_from([" ", ",", ", ", ";"]))
def test_a_list_of_times_comes_back(times_s, separator):
    assert _times_s(separator.join(map(str, times_s))) == times_s


@pytest.mark.parametrize("text", ["2,8", "2,8 508.4", "2,8, 508.4", "1,234.5", "1.234,5", "1,2,3"])
def test_a_comma_that_may_be_part_of_a_number_is_refused(text):
    with pytest.raises(InputError, match="ambiguous"):
        _times_s(text)
