"""The chapter on Kim and Oh, with other parameters."""

import math

import pytest


def mean(first, second, common, shape):
    terms = (first + common, second + common, first + second + common)
    a, b, both = (total ** (-1 / shape) for total in terms)
    return math.gamma(1 + 1 / shape) * (a + b - both)


def test_other_parameters_give_the_right_numbers_and_no_printed_ones(rerun):
    result = rerun(
        "kim_oh",
        rates=[2e-3, 1e-3],
        common_rates=[0, 5e-4],
        shapes=[1, 3],
        unequal_shapes=[1.5, 1.5],
        draws=5000,
        seed=7,
    )
    table = result.table("table-1")
    for shape in (1, 3):
        expected = [mean(2e-3, 1e-3, common, shape) for common in (0, 5e-4)]
        assert list(table[f"Correct α={shape}"]) == pytest.approx(expected, rel=1e-9)
    assert not any("Printed" in column for column in table)
    assert "Dots are the printed table" not in result.text and "5,000 simulated" in result.text
    assert result.table("correlation").iloc[1, 1] == pytest.approx(5e-4 / 3.5e-3, rel=1e-9)
    assert result.table("unequal-shapes")["Mean"][1] == pytest.approx(mean(2e-3, 1e-3, 5e-4, 1.5))


def test_a_bad_value_is_named(rerun):
    with pytest.raises(ValueError, match="common_rates"):
        rerun("kim_oh", common_rates=[-1])
