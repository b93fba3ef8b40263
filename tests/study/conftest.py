import pytest

from eegview.study.library import study_for


@pytest.fixture
def study(spiky):
    return study_for(spiky)
