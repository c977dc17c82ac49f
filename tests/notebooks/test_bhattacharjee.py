"""The three chapters on Bhattacharjee, Nanda and Patra, with other parameters."""

import math

import pytest

OTHERS = {
    "rates": [2e-6, 1e-6, 3e-6],
    "shapes": [1],
    "common_rate": 4e-7,
    "gumbel_strength": 0.9,
    "lee_shape": 2,
    "time_factors": [3],
    "power": 0.5,
    "offset": 2,
    "delta": 1,
    "m": 0.25,
    "fgm_gamma": -0.8,
    "lu_gamma": 1,
}


def test_orders(rerun):
    result = rerun(
        "bhattacharjee_orders", rates=[2e-3, 1e-3], common_rate=1e-4, time=500, gumbel_strength=1
    )
    errors = result.table("errors").set_index("Measure")
    assert errors.loc["Survival", "Series, same marginals"] == pytest.approx(math.expm1(0.05))
    assert errors.loc["Hazard", "Series, same rates"] == pytest.approx(1 / 30)
    assert list(result.table("orders")["Gumbel"]).count("neither") == 2


def test_series(rerun):
    result = rerun("bhattacharjee_series", **OTHERS)
    tenth, level = result.table("tenth").set_index("Family")["True"], -math.log(0.9)
    interactions = 0.3 * 11e-12
    expected = {
        "Marshall-Olkin Weibull": level / 6.4e-6,
        "Gumbel": (math.sqrt(36e-12 + 4 * interactions * level) - 6e-6) / (2 * interactions),
        "Lee": math.sqrt(level / 6.4e-6) / 3,
        "Hougaard": level**2 / 6e-6,
        "Crowder": ((level + math.sqrt(2)) ** 2 - 2) / 6e-6,
        "Lu-Bhattacharyya I": level / (6e-6 + 98**0.25 * 1e-6),
    }
    assert dict(tenth[list(expected)]) == pytest.approx(expected, rel=1e-8)
    odds = sum(math.expm1(rate * tenth["Lu-Bhattacharyya II"]) for rate in OTHERS["rates"])
    assert odds == pytest.approx(1 / 9)
    signs = result.table("assessment").set_index("Family")
    assert signs.loc["FGM", "Survival"] == "over"


def test_parallel(rerun):
    result = rerun("bhattacharjee_parallel", **OTHERS)
    between = result.table("k-out-of-n").set_index("Family")
    assert between.loc["Marshall-Olkin exponential"].iloc[-1] == pytest.approx(12 / 10.4 - 1)
    signs = result.table("assessment").set_index("Family")
    assert signs.loc["FGM", "Survival"] == "over"
    assert signs.loc["FGM", "Hazard"] == "under, over"
