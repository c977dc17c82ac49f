"""Chains against closed forms, exact fractions and mpmath's matrix exponential."""

import math
import pickle
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from relmodels.markov import MarkovChain


def close(expected, tolerance):
    return pytest.approx(expected, rel=tolerance, abs=0)


def birth_death(size, up, down, start=0):
    rates = {(i, i + 1): up for i in range(size)} | {(i + 1, i): down for i in range(size)}
    return MarkovChain(rates, start=start)


def generator(rates, size):
    matrix = mpmath.zeros(size)
    for (i, j), rate in rates.items():
        matrix[i, j] += rate
        matrix[i, i] -= rate
    return matrix


@st.composite
def stiff_rates(draw):
    """A ring, so that every state leads to every other, and some short cuts."""
    size = draw(st.integers(2, 5))
    state = st.integers(0, size - 1)
    pairs = {(i, (i + 1) % size) for i in range(size)}
    pairs |= {(i, j) for i, j in draw(st.lists(st.tuples(state, state), max_size=8)) if i != j}
    return size, {pair: 10 ** draw(st.floats(-12, 3)) for pair in sorted(pairs)}


@pytest.mark.parametrize(
    ("units", "mean", "early", "down"),
    [
        (4, 1.0000020000030002e24, 9.969980060009998e-22, 9.999989999999999e-25),
        (8, 1.0000020000030004e48, 9.929980100009997e-46, 9.999989999999997e-49),
    ],
)
def test_cold_standby(units, mean, early, down):
    chain = birth_death(units, 1e-6, 1.0)
    life = chain.time_to([units])
    assert life.mean() == close(mean, 1e-13)
    assert life.cdf(1000) == close(early, 1e-11)
    assert life.sf(1e6**units) == close(0.36788017693069264, 1e-11)
    assert chain.steady_state()[units] == close(down, 1e-13)
    assert chain.probabilities(1e300)[units] == close(down, 1e-11)
    assert life.ppf(0.5) == close(mean * math.log(2), 1e-9)


@given(stiff_rates(), st.floats(-6, 25), st.sampled_from([1.0, 0.6, 2.5]))
def test_probabilities_match_mpmath(case, log_clock, shape):
    size, rates = case
    t = 10 ** (log_clock / shape)
    found = MarkovChain(rates, start=0, shape=shape).probabilities(t)
    with mpmath.workdps(150):
        exact = mpmath.expm(generator(rates, size) * mpmath.mpf(t) ** shape)
    assert [found[i] for i in range(size)] == close([float(p) for p in exact[0, :]], 1e-11)


@given(stiff_rates(), st.floats(-8, 3.5))
def test_passage_time_matches_mpmath(case, log_share):
    size, rates = case
    life = MarkovChain(rates, start=0).time_to([size - 1])
    t = life.mean() * 10**log_share
    with mpmath.workdps(200):
        inside, ones = generator(rates, size)[: size - 1, : size - 1], mpmath.ones(size - 1, 1)
        means, row = -(inside**-1) * ones, mpmath.expm(inside * t)[0, :]
        sf, pdf = (row * ones)[0], -(row * inside * ones)[0]
        second = -2 * (inside**-1 * means)[0]
        transform = ((inside - mpmath.eye(size - 1) / t) ** -1 * inside * ones)[0]
        assert life.mean() == close(float(means[0]), 1e-13)
        assert life.var() == close(float(second - means[0] ** 2), 1e-12)
        assert life.laplace(1 / t) == close(float(transform), 1e-12)
        assert life.cdf(t) == close(float(1 - sf), 1e-10)
        assert life.cumulative_hazard(t) == close(float(-mpmath.log(sf)), 1e-10)
        assert life.hazard(t) == close(float(pdf / sf), 1e-10)
        assert life.mean_residual_life(t) == close(float((row * means)[0] / sf), 1e-10)


@given(stiff_rates())
def test_steady_state_balances_every_state(case):
    size, rates = case
    limit = MarkovChain(rates, start=0).steady_state()
    assert sum(limit.values()) == close(1, 1e-14)
    for state in range(size):
        arriving = sum(limit[i] * rate for (i, j), rate in rates.items() if j == state)
        leaving = sum(limit[i] * rate for (i, _), rate in rates.items() if i == state)
        assert arriving == close(leaving, 1e-13)


@settings(max_examples=10)
@given(stiff_rates(), st.floats(-100, 100))
def test_the_unit_of_time_changes_nothing(case, log_unit):
    size, rates = case
    unit = 10**log_unit
    life = MarkovChain(rates, start=0).time_to([size - 1])
    other = MarkovChain({k: r * unit for k, r in rates.items()}, start=0).time_to([size - 1])
    t = life.mean() * np.array([1e-5, 1, 20])
    assert other.hazard(t / unit) / unit == close(life.hazard(t), 1e-10)
    assert other.ppf(0.3) * unit == close(life.ppf(0.3), 1e-9)


@pytest.mark.parametrize("phases", [1, 3, 40, 130])
def test_repeated_eigenvalues_in_both_far_tails(phases):
    life = MarkovChain({(i, i + 1): 2.0 for i in range(phases)}, start=0).time_to([phases])
    for t in (1e-30, 0.01, phases / 2, 700.0, 1e5, 1e13):
        with mpmath.workdps(50):
            x = 2 * mpmath.mpf(t)
            pdf = 2 * x ** (phases - 1) * mpmath.exp(-x)
            assert life.hazard(t) == close(float(pdf / mpmath.gammainc(phases, x)), 1e-10)
            expected = float(pdf / mpmath.gammainc(phases, 0, x))
        assert life.reversed_hazard(t) == close(expected, 1e-9)
    assert life.ageing_intensity(0) == phases
    assert life.pdf(0) == (2.0 if phases == 1 else 0.0)


@pytest.mark.parametrize("shape", [0.5, 1.0, 1.7])
def test_shape_gives_a_generalised_gamma(shape):
    life = MarkovChain({(0, 1): 3.0, (1, 2): 3.0}, start=0, shape=shape).time_to([2])
    law = stats.gengamma(2, shape, scale=3 ** (-1 / shape))
    t = np.array([0.01, 0.5, 4.0])
    assert life.pdf(t) == close(law.pdf(t), 1e-11)
    assert [life.mean(), life.var()] == close([law.mean(), law.var()], 1e-9)
    assert life.moment(0.3) == close(math.gamma(2 + 0.3 / shape) * 3 ** (-0.3 / shape), 1e-9)
    assert life.ppf([1e-9, 0.9]) == close(law.ppf([1e-9, 0.9]), 1e-9)
    assert life.laplace(2) == close(law.expect(lambda x: np.exp(-2 * x)), 1e-7)
    assert life.mean_residual_life(1) == close(law.expect(lambda x: x - 1, lb=1) / law.sf(1), 1e-7)
    assert life.hazard(0) == close(4.5 if shape == 0.5 else 0, 1e-14)
    assert stats.kstest(life.rvs(2000, random_state=1), law.cdf).pvalue > 1e-3


def test_a_system_that_may_never_fail():
    chain = MarkovChain({("a", "bad"): 1.0, ("a", "x"): 3.0, ("x", "y"): 1, ("y", "x"): 2}, "a")
    life = chain.time_to(["bad"])
    assert life.cdf([0.5, 1e9, np.inf]) == close([-np.expm1(-2) / 4, 0.25, 0.25], 1e-12)
    assert life.hazard([3.0, 1e9]) == close([4 / (3 * np.exp(12) + 1), 0], 1e-11)
    assert life.mean() == life.var() == life.ppf(0.3) == np.inf
    assert life.laplace(1) == close(0.2, 1e-14)
    assert np.isinf(life.rvs(4000, random_state=1)).mean() == pytest.approx(0.75, abs=0.03)
    assert chain.steady_state() == close({"a": 0, "bad": 0.25, "x": 0.5, "y": 0.25}, 1e-14)


def test_steady_state_from_a_start_that_is_rarer_than_any_double():
    limit = birth_death(2000, 10.0, 1.0).steady_state()
    assert [limit[2000], limit[1900], limit[0]] == close([0.9, 0.9e-100, 0], 1e-12)


def test_a_densely_linked_chain():
    """Reversible by construction, so its steady state is known."""
    rng = np.random.default_rng(1)
    weights, links = 10 ** rng.uniform(-30, 0, 60), rng.random((60, 60))
    pairs = [(i, j) for i in range(60) for j in range(60) if i != j]
    chain = MarkovChain({(i, j): (links[i, j] + links[j, i]) * weights[j] for i, j in pairs}, 0)
    assert [chain.steady_state()[i] for i in range(60)] == close(weights / weights.sum(), 1e-12)
    life = chain.time_to([7])
    assert life.moment(1 + 1e-13) == close(life.mean(), 1e-9)


def test_a_large_chain_by_uniformisation():
    chain = MarkovChain({(i, i + 1): 2.0 for i in range(1000)}, start=0)
    life, law, t = chain.time_to([1000]), stats.gamma(1000, scale=0.5), np.array([250, 500, 800])
    assert life.cdf(t) == close(law.cdf(t), 1e-10)
    assert life.hazard(t) == close(law.pdf(t) / law.sf(t), 1e-10)
    assert life.mean_residual_life(250) == close(250, 1e-10)
    assert chain.probabilities(t)[700] == close(stats.poisson.pmf(700, 2 * t), 1e-10)
    assert life.ppf([1e-20, 0.99]) == close(law.ppf([1e-20, 0.99]), 1e-9)
    assert life.sf(5000) == 0
    for measure in (life.hazard, life.cumulative_hazard, life.mean_residual_life):
        with pytest.raises(ValueError, match="too far into a tail"):
            measure(5000)
    with pytest.raises(ValueError, match="must be at most"):
        life.sf(1e12)


def test_edges_and_shapes_of_time():
    chain = MarkovChain({("up", "down"): 1.0, ("down", "up"): 3.0, ("spare", "up"): 1.0}, "up")
    found = chain.probabilities([[0, np.inf], [np.nan, 0.5]])
    np.testing.assert_allclose(found["down"], [[0, 0.25], [np.nan, -np.expm1(-2) / 4]])
    np.testing.assert_equal(found["spare"], [[0, 0], [np.nan, 0]])
    assert chain.probabilities([])["up"].shape == (0,)
    assert MarkovChain({(0, 1): 0.0}, start=0).probabilities(5.0) == {0: 1, 1: 0}
    assert chain.time_to("down").mean() == 1


def test_chains_are_immutable_values():
    rates = {("a", "b"): 1.0}
    chain = MarkovChain(rates, start="a")
    rates["a", "b"] = 5.0
    assert chain == eval(repr(chain)) == pickle.loads(pickle.dumps(chain))
    assert hash(chain) == hash(eval(repr(chain)))
    assert eval(repr(chain.time_to(["b"]))).mean() == 1
    with pytest.raises(TypeError):
        chain.rates["a", "b"] = 2.0


PAIR = MarkovChain({("a", "b"): 1.0, ("c", "a"): 1.0}, start="a")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: MarkovChain({("a", "b"): -1.0}, start="a"), "rates"),
        (lambda: MarkovChain({("a", "b"): np.nan}, start="a"), "rates"),
        (lambda: MarkovChain({("a", "a"): 1.0}, start="a"), "different states"),
        (lambda: MarkovChain({"ab": 1.0}, start="a"), "pair"),
        (lambda: MarkovChain({}, start="a"), "rates"),
        (lambda: MarkovChain({("a", "b"): 1.0}, start=["a"]), "start"),
        (lambda: MarkovChain({("a", "b"): 1.0}, start="a", shape=0), "shape"),
        (lambda: birth_death(100_001, 1.0, 1.0), "number of rates"),
        (lambda: PAIR.time_to(["z"]), "appears in rates"),
        (lambda: PAIR.time_to(["c"]), "reachable"),
        (lambda: PAIR.time_to([]), "reachable"),
        (lambda: PAIR.time_to(["a"]), "without the start"),
        (lambda: PAIR.probabilities(-1), "0 or more"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_importing_the_models_leaves_scipy_stats_alone():
    code = "import sys, relmodels.markov; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
