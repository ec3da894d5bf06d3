"""Allowing for faults by updates, against adjusting again with their sizes as unknowns."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from surveys import survey, vector_survey

from geoteach import LinearModel, adjust
from geoteach.analysis.diagnosis.allowance import Allowance, surprise
from geoteach.analysis.diagnosis.causes import BLUNDER, CONSTANT
from geoteach.analysis.diagnosis.fault import Fault
from geoteach.analysis.diagnosis.geometry import Geometry


@given(st.integers(0, 1000), st.booleans())
def test_equals_the_adjustment_with_more_unknowns(seed, correlated):
    network = vector_survey(seed) if correlated else survey(seed=seed)
    fit = adjust(network)
    rows = np.random.default_rng(seed).permutation(len(fit.v)).tolist()
    faults = [Fault(BLUNDER, (rows[0],)), Fault(CONSTANT, tuple(rows[1:9]))]
    state = Allowance(fit, Geometry(network, fit.coordinates))
    falls = 0
    for fault in faults:
        trial = state.trial(fault)
        falls += trial.fall
        state = state.having([*state.trials, trial])

    columns = [np.isin(range(len(rows)), fault.rows) for fault in faults]
    design = np.column_stack([fit.model.A.toarray(), *columns])
    wider = adjust(LinearModel(design, fit.model.observations, covariance=fit.model.C))
    assert (state.vtpv, fit.vtpv - falls, state.dof) == pytest.approx(
        (wider.vtpv, wider.vtpv, wider.dof)
    )
    assert state.redundancy == pytest.approx(wider.redundancy, abs=1e-7)
    assert [size.values[0] for size in state.sizes] == pytest.approx(wider.x[-2:])
    assert [size.sigma for size in state.sizes] == pytest.approx(wider.sigma_x[-2:])


@pytest.mark.parametrize("dof", [1, 2, 3])
@pytest.mark.parametrize("statistic", [5, 900, 1300])
def test_surprise_is_minus_twice_the_log_of_the_p_value(statistic, dof):
    assert surprise(statistic, dof) == pytest.approx(
        -2 * stats.chi2.logsf(statistic, dof), abs=0.01
    )


def test_faults_tried_together_come_out_as_they_do_alone():
    network = survey(seed=1)
    fit = adjust(network)
    geometry = Geometry(network, fit.coordinates)
    faults = [Fault(CONSTANT, (1, 3, 5)), Fault(BLUNDER, (2,)), Fault(CONSTANT, (0, 4, 6, 7))]
    together = Allowance(fit, geometry).trials_of(faults)
    alone = [Allowance(fit, geometry).trial(fault) for fault in faults]
    assert [trial.fall for trial in together] == pytest.approx([trial.fall for trial in alone])
