"""The chapter `your_system`, with other systems."""

import math

import pytest

import relmodels as rm
from relmodels.compendium import families


def test_a_series_pair_with_a_beta_factor(rerun):
    result = rerun(
        "your_system",
        rates=[1e-3, 1e-3],
        dependence={"beta": 0.2},
        structure="series",
        mission_time=100,
        tolerance=0.05,
        tau=0.2,
    )
    measures = result.table("measures").set_index("Measure")
    assert measures.loc["Survival", "True"] == pytest.approx(math.exp(-0.18), rel=1e-9)
    assert measures.loc["Hazard", "Relative error"] == pytest.approx(-0.1, rel=1e-9)
    spans = result.table("tolerance").set_index("Measure")
    assert spans.loc["Survival", "To"] == pytest.approx(math.log(1.05) / 2e-4, rel=1e-8)
    assert math.isnan(spans.loc["Hazard", "To"])
    equal = result.table("equal-tau").set_index("Family")
    assert equal.loc["Hougaard"].iloc[0] == pytest.approx(1 - 0.9 ** (2**0.8), rel=1e-9)
    assert "redundancy divides" not in result.text


def test_another_family_under_path_sets(rerun):
    result = rerun(
        "your_system",
        family="crowder",
        dependence={"power": 0.5},
        rates=[1, 2, 4],
        shapes=[2],
        structure="coherent",
        path_sets=[[0, 1], [0, 2]],
        mission_time=0.1,
    )
    survival = sum(sign * math.exp(-0.1 * total**0.5) for sign, total in ((1, 3), (1, 5), (-1, 7)))
    assert result.table("measures")["True"][0] == pytest.approx(1 - survival, rel=1e-9)


def test_negative_dependence_is_not_called_a_loss(rerun):
    result = rerun("your_system", family="gumbel", rates=[1e-7, 1e-7], structure="parallel")
    assert "does at least as well, and divides it by 20000" in result.text


@pytest.mark.parametrize("tau", [0.01, 0.2, 0.9])
def test_the_families_really_have_equal_tau(tau):
    for law in families.at_equal_tau(tau, 2).values():
        assert law.kendall_tau()[0, 1] == pytest.approx(tau, rel=1e-6)


def test_shocks_are_read_from_their_groups():
    law = families.named("marshall_olkin", [1, 2, 3], [1], {"0+1": 0.5, "0 1 2": 0.25})
    assert law == rm.MarshallOlkin([1, 2, 3], {(0, 1): 0.5, (0, 1, 2): 0.25})


@pytest.mark.parametrize(
    ("family", "shapes", "dependence", "word"),
    [
        ("clayton", [1], {}, "family"),
        ("crowder", [1], {"beta": 0.1}, "power and offset"),
        ("marshall_olkin", [1], {"beta": 0.1}, "a rate for each shock"),
        ("gumbel", [2], {}, "shapes"),
        ("beta_factor", [1], {"beta": 2}, "beta"),
    ],
)
def test_a_setting_that_would_be_ignored_is_refused(family, shapes, dependence, word):
    with pytest.raises(ValueError, match=word):
        families.named(family, [1, 1], shapes, dependence)
