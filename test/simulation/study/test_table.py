import pytest
from chance_missions import edited, gem_and_pebble

from recon_planner import InputError
from recon_planner.report.study_plots import means, panels
from recon_planner.simulation.study.cases import Settings, make_cases, run_case
from recon_planner.simulation.study.table import open_table

SETTINGS = Settings("search", None, 200)


def tasks_for(mission, settings=SETTINGS, vehicle=None):
    return make_cases([('a "gem", é', 0, mission)], [1, 0.5], vehicle, settings)


@pytest.fixture
def finished(tmp_path):
    path = tmp_path / "study.csv"
    with open_table(path) as table:
        for case in tasks_for(gem_and_pebble()):
            table.add(run_case(case))
    return path, table.rows


def test_a_table_cut_at_any_byte_resumes_with_its_whole_rows(finished):
    path, rows = finished
    content, cases = path.read_bytes(), tasks_for(gem_and_pebble())
    for size in range(len(content) + 1):
        path.write_bytes(content[:size])
        whole = max(content[: size + 1].count(b"\n") - 1, 0)
        with open_table(path) as table:
            assert table.rows == rows[:whole]
            assert table.missing(cases) == cases[whole:]
            for row in rows[whole:]:
                table.add(row)
        assert path.read_bytes() == content


def test_a_table_saved_by_a_spreadsheet_resumes(finished):
    path, rows = finished
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    with open_table(path) as table:
        assert table.rows == rows


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        (tasks_for(gem_and_pebble(), Settings("search", 2.0, 200)), "made with"),
        (tasks_for(edited(gem_and_pebble(), "gem", reward=11)), "has changed"),
        (tasks_for(gem_and_pebble(), vehicle="sure"), "has changed"),
    ],
)
def test_rows_that_would_not_compare_are_refused(finished, cases, cause):
    with open_table(finished[0]) as table, pytest.raises(InputError, match=cause):
        table.missing(cases)


@pytest.mark.parametrize("content", [b"my notes", b"name,age\nAda,36", b"\xff\x00\r\x01\n\x02"])
def test_another_file_is_left_untouched(tmp_path, content):
    path = tmp_path / "other.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match="not the table of a study"), open_table(path):
        pass
    assert path.read_bytes() == content


def test_a_damaged_row_is_named(finished):
    path, _ = finished
    path.write_text(path.read_text().replace(",flaky,", ",", 1))
    with pytest.raises(InputError, match="line 2: is damaged"), open_table(path):
        pass


def test_two_studies_cannot_share_a_table(finished):
    path, _ = finished
    with open_table(path), pytest.raises(InputError, match="another study"), open_table(path):
        pass


def test_bars_leave_out_a_seed_that_lacks_a_row(finished):
    certain, even = finished[1]
    stray = certain.model_copy(update={"seed": 1, "stochastic": 1000.0})
    (panel,) = panels([even, stray, certain]).values()
    assert [(chance, means(bar)) for chance, bar in panel.items()] == [
        (1, (19, 19)),
        (0.5, (12, 11.5)),
    ]
