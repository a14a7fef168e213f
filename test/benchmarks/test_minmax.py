"""The min-max benchmark, on an instance that is solved by hand."""

import argparse

import pytest

from benchmarks.instances import read_folder
from benchmarks.minmax import US, run, summary


def test_the_gap_is_that_of_the_longest_tour(tmp_path):
    # Each vehicle goes 50 m to one city and back, which is 25 % above the 80 m stated.
    (tmp_path / "vee_2.txt").write_text("vee EUC_2D 3 2\n\n1 0 0\n\n2 30 40\n3\t-3e1\t40\n")
    (tmp_path / "best_known.csv").write_text("instance,vehicles,value\nvee_2,2,80\n")
    (instance,) = read_folder(tmp_path, ["*"])
    result = run(US, instance, argparse.Namespace(iterations=100, time_limit=1, seed=0))
    assert (result.cities, result.gap) == (3, pytest.approx(25))
    assert "| Up to 150 | 1 | 1 | 25.000 | 25.00 |" in summary({US: [result]})
