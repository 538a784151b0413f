import pytest
from faults import FAULTS, ROOT


@pytest.mark.parametrize("name", FAULTS)
def test_a_listed_fault_still_applies(name):
    fault = FAULTS[name]
    assert fault["old"] in (ROOT / fault["file"]).read_text("utf-8")
    file, words, *_ = fault["test"].split()
    assert words in (ROOT / file).read_text("utf-8")
