import numpy as np
import pytest
import segyio

import seisvoice as sv
from core.io.made_segy import noise, survey

PLACE = {"origin": (1000, 2000), "per_inline": (0, -25), "per_crossline": (12.5, 0)}


@pytest.fixture
def array(tmp_path):
    np.save(tmp_path / "a.npy", noise(3, 4, 9))
    return tmp_path / "a.npy"


@pytest.mark.parametrize("kind", ["array", "segy"])
def test_given_coordinates_reach_the_export_and_its_recipe(array, tmp_path, kind):
    source = array if kind == "array" else survey(noise(3, 4, 9)).write(tmp_path / "a.sgy")
    out, recipe = sv.save(sv.open(source, z_step=4, **PLACE), tmp_path / "out.sgy")
    with segyio.open(out) as file:
        last = file.header[11]
        assert (last[181] / -last[71], last[185] / -last[71]) == (1037.5, 1950)
    assert sv.apply_recipe(recipe).grid.placement == sv.Placement(**PLACE)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"origin": 5}, "two numbers"), ({"per_inline": None}, "per_inline"),
     ({"per_inline": (25, 0)}, "parallel")],
)  # fmt: skip
def test_half_a_placement_is_refused(array, change, words):
    with pytest.raises(sv.ParameterError, match=words):
        sv.open(array, **PLACE | change)


def test_a_sidecar_may_have_been_copied_from_a_web_page(tmp_path):
    path, sidecar = sv.save(sv.from_array(noise(3, 4, 9), z_step=2), tmp_path / "b.npy")
    sidecar.write_text(sidecar.read_text().replace(" = ", "\xa0=\xa0"), encoding="utf-8")
    assert sv.open(path).z.step == 2
