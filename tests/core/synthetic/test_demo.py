import numpy as np
import pytest
from scipy import ndimage

import seisvoice as sv
from seisvoice.synthetic import demo
from seisvoice.synthetic.scores import average_precision, dip_error


@pytest.fixture(scope="module")
def model():
    return demo.demo_model()


def test_the_demos_faults_and_dips_are_those_in_its_samples(model):
    survey = sv.from_array(model.seismic, z_step=model.z_step)
    assert 9e6 < model.seismic.size < 11e6
    assert average_precision(1 - sv.multispectral_coherence(survey).read(), model.faults) > 0.6
    assert dip_error(*sv.dip(survey).read()[:2], model) < 0.05
    assert 10 < 20 * np.log10(model.clean.std() / (model.seismic - model.clean).std()) < 15


def test_one_fault_lines_up_different_reflectors(model):
    section, faults = model.clean[96], model.faults[96]
    likeness = []
    for top, base in ((125, 155), (30, 60)):
        where = round(ndimage.center_of_mass(faults[:70, top:base])[0])
        left, right = section[where - 5, top:base], section[where + 5, top - 1 : base + 1]
        likeness.append(max(np.corrcoef(left, right[k : k + left.size])[0, 1] for k in range(3)))
    assert likeness[0] > 0.7 > 0.5 > likeness[1]


def test_the_demo_is_made_once_and_called_synthetic(model, monkeypatch):
    path = demo.demo_path()
    monkeypatch.setattr(demo, "demo_model", None)
    assert demo.demo_path() == path
    assert "synthetic" in path.name.lower()
    np.testing.assert_array_equal(sv.open(path).inline(1010), model.seismic[10] * np.float32(1000))
