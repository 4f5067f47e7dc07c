import json
import warnings

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

import seisvoice as sv
from seisvoice.errors import AmbiguousFile

# Files that cannot be opened as they are, with their cause and the options that settle them.
REFUSED = {
    "text.sgy": ("no whole trace", None),
    "small.su": ("no sample interval", {"z_step": 4}),
    "small-lsb.su": ("no sample interval", {"z_step": 4}),
    "interval-neg-bin-neg-trace.sgy": ("two sample intervals", {"z_step": 4}),
    **{
        f"{name}{order}.sgy": ("two sample intervals", None)
        for name in ("increment", "decrement")
        for order in ("", "-lsb")
    },
}
# segyio cannot read these, so they are checked against their twins below.
BEYOND_SEGYIO = ("Format4", "Format7", "Format15", "broken", "stanzas-unknown", "trace-header-ext")
BEYOND_SEGYIO += ("rotated-small-rev2",)


def test_every_form_gives_its_expected_outcome(data):
    expected = json.loads((data / "forms/expected.json").read_text())
    assert len(expected) == 28
    with np.load(data / "forms/expected.npz") as cubes:
        for name, form in expected.items():
            path = data / f"forms/{name}.sgy"
            if form["expect"] == "refuse":
                with pytest.raises(AmbiguousFile, match="--z-step") as refusal:
                    sv.open(path)
                assert refusal.value.option == "z_step"
                continue
            volume = sv.open(path)
            assert_array_equal(volume.read(), cubes[name], err_msg=name)
            for axis in "inlines", "crosslines", "z":
                assert getattr(volume, axis) == sv.Axis(**form[axis]), name
            assert list(volume.grid.placement.origin) == form["origin"], name
            assert bool(volume.warnings) == (form["expect"] == "warn"), name


def test_every_file_agrees_with_segyio_or_is_refused_with_its_cause(data):
    paths = [*data.glob("segy/*/*.s*"), *data.glob("field/*.s*")]
    assert len(paths) > 70
    for path in paths:
        cause, options = REFUSED.get(path.name, (None, {}))
        if cause:
            with pytest.raises(sv.ReadError, match=cause):
                sv.open(path)
        if options is None or path.name.startswith(BEYOND_SEGYIO):
            continue
        volume = sv.open(path, **options)
        reader = segyio.su.open if path.suffix == ".su" else segyio.open
        endian = "little" if "lsb" in path.name else "big"
        with (
            warnings.catch_warnings(action="ignore"),
            reader(path, ignore_geometry=True, endian=endian) as file,
        ):
            traces = file.trace.raw[:].astype(np.float32).reshape(file.tracecount, -1)
            keys = [file.attributes(byte)[:] for byte in (37, 193, 189)]
            times = file.samples
        if path.name == "shot-gather.sgy":
            with segyio.open(path, ignore_geometry=True) as file:
                keys = [file.attributes(byte)[:] for byte in (13, 9)]
        order = slice(None) if path.name == "long.sgy" else np.lexsort(keys)
        ours = volume.read().reshape(-1, volume.z.count)
        assert_allclose(ours[~np.isnan(ours[:, 0])], traces[order], rtol=1e-6, err_msg=path.name)
        times = times if not options else volume.z.first + 4 * np.arange(len(times))
        assert_allclose(volume.z.values, times, atol=1e-3, err_msg=path.name)
        if path.suffix != ".su" and keys[-1].any() and len(keys) == 3 and path.stem != "long":
            assert_array_equal(volume.inlines.values, np.unique(keys[2]), err_msg=path.name)
            assert_array_equal(volume.crosslines.values, np.unique(keys[1]), err_msg=path.name)


@pytest.mark.parametrize("name", ["4msb", "4lsb", "7msb", "7lsb", "15msb", "15lsb"])
def test_formats_that_segyio_lacks_hold_the_f3_crop(data, name):
    crop = segyio.tools.cube(data / "field/f3_crop.sgy").astype(np.int64)
    expected = crop % 2**24 if name.startswith("15") else crop
    assert_array_equal(sv.open(data / f"segy/segyio/Format{name}.sgy").read(), expected)


@pytest.mark.parametrize(
    ("name", "twin", "traces"),
    [
        ("rotated-small-rev2", "small", 25),
        ("stanzas-unknown-count", "tiny", 6),
        ("trace-header-extension1", "tiny", 6),
        ("trace-header-extensions", "tiny", 2),
        ("broken", "tiny", 3),
    ],
)
def test_extended_headers_leave_the_traces_of_the_plain_twin(data, name, twin, traces):
    volume = sv.open(data / f"segy/segyio/{name}.sgy")
    expected = segyio.tools.cube(data / f"segy/segyio/{twin}.sgy").reshape(-1, volume.z.count)
    assert_allclose(volume.read().reshape(-1, volume.z.count)[:traces], expected[:traces])
    assert any("truncated" in warning for warning in volume.warnings) == (name == "broken")


def test_f3_grid_passes_through_a_point_of_a_horizon_tracked_on_it(data):
    placement = sv.open(data / "field/f3_crop.sgy").grid.placement
    assert_allclose(placement.xy(376 - 111, 914 - 875), (620986.88, 6080882.36), atol=0.5)


def test_marine_gather_opens_with_its_offsets(data):
    grid = sv.open(data / "field/gom_cdp_nmo.su").grid
    assert grid.crosslines == sv.Axis(1010, 1, 1)
    assert grid.offsets == tuple(range(-15993, 0, 175))


def test_seismic_unix_line_numbers_are_found_where_they_make_sense(data):
    for name in "small.su", "small-lsb.su":
        grid = sv.open(data / "segy/segyio" / name, z_step=4).grid
        assert (grid.inlines, grid.crosslines) == (sv.Axis(1, 1, 5), sv.Axis(20, 1, 5))


@pytest.mark.parametrize("name", ["small-8bit", "small-32bit"])
def test_zgy_equals_its_segy_twin(data, name):
    zgy, twin = (sv.open(data / f"segy/seismic-zfp/{name}.{end}") for end in ("zgy", "sgy"))
    assert zgy.grid == twin.grid
    assert_allclose(zgy.read(), twin.read(), rtol=1e-5)
    assert_allclose(zgy.crossline(22), twin.crossline(22), rtol=1e-5)
