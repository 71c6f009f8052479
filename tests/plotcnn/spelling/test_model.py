"""The equations of docs/explanations/decoder.md, each against a plain way of working it out."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax
from scipy.stats import multivariate_normal

from plotcnn.core.layout import Layout
from plotcnn.spelling import likelihood
from plotcnn.spelling.alignment import Alignment, Alignments
from plotcnn.spelling.likelihood import ScoreSums
from plotcnn.spelling.priors import IdlePrior, MarkovPrior
from plotcnn.spelling.target_interval import TargetInterval
from plotcnn.spelling.unsupervised.contrasts import Basis, LetterSums
from plotcnn.spelling.unsupervised.response import ResponseModel
from plotcnn.spelling.unsupervised.search import IDLE, Search, Texts

LAYOUT = Layout.matrix()
SEPARATION = 3.0
RECOVERY = TargetInterval(SEPARATION, (0.4, 0.8, 1.1))


def letter(rng, repetitions, key=7, height=SEPARATION):
    """The codes in order, and scores as the model expects them."""
    codes = rng.permuted(np.tile(np.arange(12), (repetitions, 1)), axis=1).ravel()
    return codes, rng.normal(height * LAYOUT.lights[codes, key] - SEPARATION / 2, np.sqrt(SEPARATION))


def summed(codes, scores, recovery=RECOVERY):
    sums = ScoreSums(1, 36, recovery)
    responses = np.array([sums.responses(LAYOUT.lights[code]) for code in codes])
    for part in np.array_split(np.arange(len(codes)), 3):
        sums.add(scores[part, None], responses[part])
    return sums, responses


@given(st.integers(0, 1000), st.integers(1, 5))
def test_unguarded_sums_give_the_forced_choices_of_the_accuracy_curves(seed, repetitions):
    codes, scores = letter(np.random.default_rng(seed), repetitions)
    sets = np.array([np.flatnonzero(codes == code) for code in range(12)])
    forced = scores[sets].sum(axis=1) @ LAYOUT.lights + RECOVERY.correction(scores, sets, LAYOUT)
    assert summed(codes, scores)[0].plain_log_odds()[0] == pytest.approx(forced)


def test_the_shared_offset_is_integrated_out_exactly():
    codes, scores = letter(np.random.default_rng(0), 2)
    sums, responses = summed(codes, scores)
    noise = multivariate_normal(cov=SEPARATION * (np.eye(24) + likelihood._OFFSET**2))
    above = scores + SEPARATION / 2
    expected = noise.logpdf(above - 0.6 * SEPARATION * responses.T) - noise.logpdf(above)
    ratios = sums.log_odds(np.array([1, 0.6]))[0][0, 1] / expected
    assert ratios == pytest.approx(ratios[0])  # they differ only by the variance, which is measured and not known
    assert ratios[0] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(("offset", "spread"), [(0, 1), (4, 1), (0, 4), (1.5, 0.2)])
def test_scores_that_have_shifted_or_spread_are_no_choice(offset, spread):
    codes, scores = letter(np.random.default_rng(0), 10, height=0)
    assert summed(codes, offset + spread * scores)[0].log_odds(np.ones(1))[0].max() < 2


def test_a_response_to_other_keys_does_not_average_away():
    rng = np.random.default_rng(0)
    codes, scores = letter(rng, 15)
    assert summed(codes, scores)[0].log_odds(np.ones(1))[1] < 2

    def sure_and_wrong(log_odds):
        return log_odds.argmax() != 7 and softmax(log_odds).max() > 0.99

    plain = guarded = 0
    for _ in range(200):
        codes, scores = letter(rng, 15)
        sums = summed(codes, scores + rng.normal(0, 1.5, 12)[codes])[0]
        plain += sure_and_wrong(sums.plain_log_odds()[0])
        guarded += sure_and_wrong(sums.log_odds(np.ones(1))[0].ravel())
    assert plain > 25
    assert guarded < plain / 3


def test_the_idle_prior_follows_the_latest_letters_and_rules_nothing_out():
    prior = IdlePrior()
    assert prior.log_odds == pytest.approx(np.log(0.2 / 0.8))
    for idle, share in ((0, 0.4 / 12), (1, 10.4 / 12)):
        for _ in range(100):
            prior.update(idle)
        assert prior.counts[0] / sum(prior.counts) == pytest.approx(share, abs=1e-3)


def test_a_state_is_remembered_but_not_learned_from_an_idle_letter():
    prior = MarkovPrior(np.array([0.9, 0.1]))
    prior.update(np.array([0.0, 1.0]), idle=1)
    assert prior.probabilities == pytest.approx([0.9, 0.1])
    prior.update(np.array([0.0, 1.0]), idle=0)
    assert prior.probabilities == pytest.approx([0.018, 0.982])


def test_an_alignment_is_reported_only_when_it_is_likely():
    alignments = Alignments(None, inversion=True)
    assert (alignments.prior.sum(), alignments.found(alignments.prior)) == (pytest.approx(1), Alignment())

    def found(*chances):
        return alignments.found(np.array([dict(chances).get((round(d, 3), i), 0) for d, i in alignments.each]))

    assert found(((0.075, True), 0.5), ((0.1, True), 0.5)) == (pytest.approx(0.0875, abs=1e-3), True)
    assert found(((0.1, False), 0.5), ((-0.1, False), 0.5)) == Alignment()
    assert found(((0.025, False), 1)) == Alignment()


def test_the_search_with_no_calibration_gives_what_trying_every_text_gives():
    rng, basis, letters, moment = np.random.default_rng(0), None, [], 0
    response = 1.6 * np.exp(-0.5 * ((np.arange(8) - 3) / 1.2) ** 2)
    for key in (2, None, 0, 1):
        lit = np.tile(np.eye(3, dtype=bool), (12, 1))
        X = rng.standard_normal((36, 2, 8)) + (0 if key is None else lit[:, key, None, None] * response)
        basis = basis or Basis.learn(X)
        sums = LetterSums.empty(3, basis.size).plus(basis.vectors(X), lit, moment, 2)
        moment = moment + sums.moment
        letters.append(sums.contrasts(np.full(3, 1 / 3)))
    search = Search(ResponseModel(basis, moment, 144, 0.8, letters, 4.0), IdlePrior().counts)

    every = np.array(list(product((0, 1, 2, IDLE), repeat=4)))
    texts = Texts.empty(np.zeros(basis.size), 0.0)[np.zeros(len(every), int)]
    for place, contrasts in enumerate(letters):
        texts = texts.inserted(place, every[:, place], contrasts)
    exact = softmax(search.log_weights(texts))
    best, marginals = search.read(Texts.empty(np.zeros(basis.size), 0.0), letters)
    assert best.keys[0].tolist() == every[exact.argmax()].tolist() == [2, IDLE, 0, 1]
    for place, marginal in enumerate(marginals):
        assert softmax(marginal) == pytest.approx(
            [exact[every[:, place] == k].sum() for k in (0, 1, 2, IDLE)], abs=0.03
        )
