"""A small part of scripts/check_memory.py: one solver for each way of using memory."""

import pytest
from check_memory import CASES, share_used


@pytest.mark.parametrize(
    ("solver", "case"), [("omp", "dense"), ("vamp", "complex"), ("somp", "snapshots")]
)
def test_the_estimate_is_above_what_a_trial_allocates_but_not_far(solver, case):
    assert 0.1 < share_used(solver, CASES[case]) <= 1
