import re
import unicodedata

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from recon_planner.formats.export.escaping import cell_text, file_stems


def test_ordinary_ids_are_their_own_file_names():
    ids = ["uav-1", "Kärcher_2", "../x", "CON", "a", "A"]
    assert list(file_stems(ids).values()) == ["uav-1", "Kärcher_2", "x~3", "CON~4", "a~5", "A~6"]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.text("aA/\\._~1 é\u0301\0-ßS", min_size=1, max_size=3), unique=True))
@example(["𝒳" * 300 + "a", "𝒳" * 300 + "b"])
def test_no_two_ids_share_a_file_and_none_leaves_the_folder(ids):
    stems = file_stems(ids).values()
    assert len({unicodedata.normalize("NFD", stem).casefold() for stem in stems}) == len(ids)
    assert all(re.fullmatch(r"\w[\w~-]*", stem) and len(stem.encode()) < 230 for stem in stems)


@pytest.mark.parametrize(
    ("text", "cell"),
    [("=1+1", "'=1+1"), (" @a", "' @a"), ("-2", "'-2"), ("a;+b", "a;'+b"), ("a-b=c", "a-b=c")],
)
def test_no_cell_is_a_formula(text, cell):
    assert cell_text(text) == cell
