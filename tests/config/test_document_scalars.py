"""The types that a config's unquoted values get, where that depends on their place."""

import pytest

from csbench.config.document import open_document


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("seed: 010", {"seed": 10}),
        ("grid: {k: [05, 010]}", {"grid": {"k": [5, 10]}}),
        ("grid: {noise: [0,05]}", {"grid": {"noise": [0, "05"]}}),
        ("solvers: [{code: 007, source: 3}]", {"solvers": [{"code": "007", "source": 3}]}),
        (
            "source: 2011\nfigures: [{xlabel: no}]",
            {"source": "2011", "figures": [{"xlabel": "no"}]},
        ),
    ],
)
def test_leading_zeros_and_prose(tmp_path, text, expected):
    (tmp_path / "a.yaml").write_text(text)
    assert open_document(tmp_path / "a.yaml").data == expected
