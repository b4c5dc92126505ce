"""A quick subset of benchmarks/honesty.py: one round of its mix of problems, on small meshes.

Its seeds are neither those that the estimate was fitted on nor those of the published figures.
"""

from importlib import import_module
from pathlib import Path


def test_true_errors_lie_within_the_reported_ones(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    honesty = import_module("honesty")
    pairs = [honesty.measure(seed, tmp_path, max_unknowns=8_000) for seed in range(9000, 9020)]
    count, covered, overestimate = honesty.figures(pairs)
    assert count >= 12
    # So few pairs can show a broken estimate, but not the published figures.
    assert round(count * (1 - covered)) <= 1
    assert overestimate < 20
    assert all(pair.verdict.status != "singular" for pair in pairs)
