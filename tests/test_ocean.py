import unittest

import dimod
import dimod.testing
import pytest

from sbedu.ocean import SBSampler


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # dimod's suite tries its old types too
@dimod.testing.load_sampler_bqm_tests(SBSampler)
class TestDimodSuite(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(SBSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_every_read_comes_back_and_the_best_is_exact(vartype):
    bqm = dimod.generators.gnp_random_bqm(10, 0.6, vartype, random_state=1)
    bqm.scale(-1, ignored_variables=list(bqm.variables))
    bqm.relabel_variables({0: "z", 3: ("a", 1)})
    reads, again = (SBSampler().sample(bqm, num_reads=50, seed=3) for _ in range(2))
    assert len(reads) == 50
    assert (reads.record.sample == again.record.sample).all()
    assert reads.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    assert (reads.record.raw_energy >= reads.record.energy - 1e-9).all()


def test_another_samplers_option_only_warns():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        assert SBSampler().sample_qubo({(0, 0): -1}, num_sweeps=5).first.sample == {0: 1}
