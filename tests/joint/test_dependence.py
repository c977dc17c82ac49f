"""The four matrices and the samplers."""

from itertools import combinations

import mpmath as mp
import numpy as np
import pytest
from oracle import FAMILIES, joint_sf, random_law
from scipy import special, stats

import relmodels as rm

DRAWS = 100_000


def assert_sample_follows(law, count=DRAWS):
    n, lives = law.n_components, law.rvs(count, random_state=1)
    rng = np.random.default_rng(2)
    for _ in range(12):
        shares = rng.uniform(0, 1, n) ** 2 * (rng.random(n) < 0.8)
        point = [law.marginal(i).ppf(share) for i, share in enumerate(shares)]
        with mp.workdps(30):
            expected = float(joint_sf(law, point))
        error = np.sqrt(expected * (1 - expected) / count)
        assert abs((lives > point).all(axis=1).mean() - expected) <= 4.5 * error


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [2, 4])
def test_samplers_follow_the_joint_law(family, n):
    assert_sample_follows(random_law(family, n, seed=n))


@pytest.mark.parametrize(
    "law",
    [
        rm.Crowder([1, 2, 3], 50, 0.02),
        rm.Crowder([1, 2, 3], 1, 0.3, offset=1e8),
        rm.Crowder([1, 2, 3], 1, 1),
        rm.LuBhattacharyyaII([1, 2, 3], 1, 1),
        rm.FGM([1, 2, 3], 1, -1),
        rm.GumbelI([1, 2], {(0, 1): 2}),
        rm.GumbelI([1] * 3, dict.fromkeys(combinations(range(3), 2), 0.3) | {(0, 1, 2): 0.1}),
    ],
    ids=repr,
)
def test_samplers_at_the_ends_of_their_ranges(law):
    assert_sample_follows(law)


def test_shocks_make_exact_ties():
    lives = rm.MarshallOlkin([1, 2], {(0, 1): 1}, 1.7).rvs(DRAWS, random_state=1)
    assert np.mean(lives[:, 0] == lives[:, 1]) == pytest.approx(1 / 4, abs=0.006)


@pytest.mark.parametrize("family", FAMILIES)
def test_matrices_agree_with_samples(family):
    law = random_law(family, 2 if family == "fgm" else 3, seed=6)
    lives = law.rvs(DRAWS, random_state=3)
    centred = lives - [law.marginal(i).mean() for i in range(law.n_components)]
    tau, rho, cov = law.kendall_tau(), law.spearman_rho(), law.cov()
    for i, j in combinations(range(law.n_components), 2):
        assert tau[j, i] == pytest.approx(stats.kendalltau(lives[:, i], lives[:, j])[0], abs=0.01)
        assert rho[i, j] == pytest.approx(stats.spearmanr(lives[:, i], lives[:, j])[0], abs=0.015)
        products = centred[:, i] * centred[:, j]
        assert abs(cov[i, j] - products.mean()) < 4.5 * stats.sem(products)
    assert (np.diag(law.corr()) == 1).all()


@pytest.mark.parametrize("power", [0.03, 0.5, 0.999])
def test_double_integrals_against_closed_forms(power):
    law = rm.Crowder([0.5, 3], [1.2 / power, 2.5 / power], power)
    assert law.kendall_tau()[0, 1] == pytest.approx(1 - power, rel=1e-9)
    second = rm.LuBhattacharyyaII([1, 2], 1, power)
    assert second.kendall_tau()[0, 1] == pytest.approx(1 - 2 * power / 3, rel=1e-9)
    # T_i = (E_i / (rate_i Z))^p_i, and a stable Z has E[Z^-s] = Γ(1 + s/power) / Γ(1 + s).
    p, gamma = 1 / np.array(law.shapes), special.gamma
    own = np.prod(gamma(1 + p) * np.array(law.rates) ** -p)
    together, apart = (np.prod(gamma(1 + s / power) / gamma(1 + s)) for s in (p.sum(), p))
    assert law.cov()[0, 1] == pytest.approx(own * (together - apart), rel=1e-9)


def test_gumbels_correlation():
    expected = np.exp(1 / 0.6) * special.exp1(1 / 0.6) / 0.6 - 1
    matrix = rm.GumbelI([2e-7, 5e-7, 1], {(0, 1): 0.6e-13}).corr()
    assert matrix[0, 1] == pytest.approx(expected, rel=1e-9) and matrix[0, 2] == 0


@pytest.mark.parametrize("common", [1e-25, 0.4, 1e9])
def test_the_correlation_under_a_rare_or_dominant_shock(common):
    law = rm.MarshallOlkin([1, 2], {(0, 1): common})
    assert law.corr()[0, 1] == pytest.approx(common / (3 + common), rel=1e-10, abs=0)


def test_fgm_pairs_are_independent_among_three():
    np.testing.assert_array_equal(rm.FGM([1, 1, 1], 1, 1).corr(), np.eye(3))


def test_infinite_variance_has_no_correlation():
    with pytest.raises(ValueError, match="infinite variance"):
        rm.Independent([stats.lomax(1.5), stats.expon()]).corr()
