"""A score, and its standing among healthy people."""

import numpy as np
import pytest

from interictal.background.standing import percentile
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.quick


def test_less_alpha_scores_lower_and_never_zero(model):
    people = (Person(alpha_uv=uv) for uv in (0, 5, 10, 20))
    results = [model.score(simulate(0, 40, person=person).recording()) for person in people]
    scores, percentiles = [r.score for r in results], [r.percentile for r in results]
    assert 0 < scores[0] < scores[1] < scores[2] < scores[3] < 1
    assert percentiles == sorted(percentiles)


def test_percentiles_count_ties_as_half():
    reference = np.array([0.1, 0.2, 0.3, 0.4, np.nan])
    assert [percentile(x, reference) for x in (0, 0.2, 0.25, 1)] == [0, 37.5, 50, 100]
