"""What must hold for every family under every structure."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import FAMILIES, random_law
from scipy import stats

import relmodels as rm
from relmodels.comparison import ORDERS
from relmodels.papers.bhattacharjee.orders import IMPLICATIONS

TIMES = np.geomspace(1e-6, 30, 25)
seeds, sizes = st.integers(0, 10**6), st.integers(2, 5)
every_family = pytest.mark.parametrize("family", FAMILIES)


@st.composite
def structures(draw):
    n = draw(sizes)
    if draw(st.booleans()):
        k = draw(st.integers(1, n))
        return n, lambda law: rm.k_out_of_n(law, k)
    paths = draw(st.lists(st.sets(st.integers(0, n - 1), min_size=1), min_size=1, max_size=4))
    return n, lambda law: rm.coherent(law, paths)


@every_family
@given(structure=structures(), seed=seeds)
def test_curves_are_complementary_and_monotone(family, structure, seed):
    n, build = structure
    life = build(random_law(family, n, seed))
    sf, cdf = life.sf(TIMES), life.cdf(TIMES)
    assert sf + cdf == pytest.approx(1, abs=1e-15)
    assert (np.diff(sf) <= 0).all() and (np.diff(cdf) >= 0).all()
    assert (life.hazard(TIMES) > 0).all()
    assert life.cdf(life.ppf([1e-12, 0.5])) == pytest.approx([1e-12, 0.5], rel=1e-9, abs=0)


@every_family
@given(n=sizes, seed=seeds)
def test_needing_more_components_shortens_life(family, n, seed):
    law = random_law(family, n, seed)
    survival = np.array([rm.k_out_of_n(law, k).sf(TIMES) for k in range(1, n + 1)])
    assert (survival[1:] <= survival[:-1] * (1 + 1e-9)).all()
    # The n failures are the components' own, in some order.
    marginals = sum(law.marginal(i).sf(TIMES) for i in range(n))
    assert survival.sum(axis=0) == pytest.approx(marginals, rel=1e-9, abs=1e-300)


@every_family
@given(structure=structures(), seed=seeds, unit=st.sampled_from([1e-9, 1 / 8760, 3e7]))
def test_the_unit_of_time_changes_nothing(family, structure, seed, unit):
    n, build = structure
    life, scaled = (build(random_law(family, n, seed, unit=x)) for x in (1.0, unit))
    t = np.array([1e-5, 0.63, 11.0])
    assert scaled.cdf(t / unit) == pytest.approx(life.cdf(t), rel=1e-9, abs=0)
    assert scaled.hazard(t / unit) == pytest.approx(life.hazard(t) * unit, rel=1e-9, abs=0)
    assert scaled.mean() * unit == pytest.approx(life.mean(), rel=1e-8)
    residual = scaled.mean_residual_life(0.63 / unit) * unit
    assert residual == pytest.approx(life.mean_residual_life(0.63), rel=1e-8)


@pytest.mark.parametrize("strength", [0, 1e-15])
@given(structure=structures(), seed=seeds)
def test_vanishing_dependence_gives_independence(strength, structure, seed):
    n, build = structure
    rates, t = np.random.default_rng(seed).uniform(0.5, 2, n), np.array([0.3, 1.0, 4.0])
    expected = build(rm.Independent([stats.gamma(1, scale=1 / rate) for rate in rates])).sf(t)
    for law in (
        rm.MarshallOlkin(rates, {(0, 1): strength}),
        rm.GumbelI(rates, {(0, 1): strength}),
        rm.Crowder(rates, 1, 1 - strength, 0.5),
        rm.LuBhattacharyyaI(rates, 1, strength, 0.5),
        rm.FGM(rates, 1, strength),
    ):
        assert build(law).sf(t) == pytest.approx(expected, rel=1e-9, abs=0)


@every_family
@given(structure=structures(), seed=seeds)
def test_samples_agree_with_the_law(family, structure, seed):
    n, build = structure
    life, shares = build(random_law(family, n, seed)), np.array([0.02, 0.3, 0.7, 0.98])
    failed = (life.rvs(10_000, random_state=seed)[:, None] <= life.ppf(shares)).mean(axis=0)
    assert (abs(failed - shares) < 5 * np.sqrt(shares * (1 - shares) / 10_000)).all()


@given(
    family=st.sampled_from(FAMILIES),
    k=st.integers(1, 3),
    seed=seeds,
    kind=st.sampled_from(["same_rates", "same_marginals"]),
)
def test_computed_orders_obey_their_implications(family, k, seed, kind):
    law = random_law(family, 3, seed)
    x, y = rm.k_out_of_n(law, k), rm.k_out_of_n(law.independent(kind), k)
    found = {order: rm.compare(x, y, order).relation for order in ORDERS}
    for stronger, weaker in IMPLICATIONS:
        if found[stronger] != "neither":
            assert found[weaker] in (found[stronger], "=="), found
