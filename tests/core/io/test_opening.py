import contextlib
import gzip
import io
import json
import os
import pickle
import shutil
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray
import zarr
from numpy.testing import assert_allclose, assert_array_equal

import seisvoice as sv
from core.io.made_segy import noise, survey

CUBE = noise(4, 5, 9)
STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("name", ["a.sgy", "a.su", "a.npy", "a.zgy", "a.zarr", "a"])
@pytest.mark.parametrize(
    "contents",
    [b"", b"hello", b"1,2,3.5\n" * 5000, bytes(20_000), np.random.default_rng(0).bytes(300_000)],
    ids=["empty", "short", "text", "zeros", "random"],
)
def test_a_file_that_is_not_seismic_is_refused_by_name(tmp_path, name, contents):
    (tmp_path / name).write_bytes(contents)
    with pytest.raises(sv.ReadError, match=f"{name} is " + ("not" if contents else "empty")):
        sv.open(tmp_path / name)


def test_a_missing_path_a_folder_and_an_archive_are_each_named_as_such(tmp_path):
    segy = survey(CUBE).write(tmp_path / "a.sgy").read_bytes()
    (tmp_path / "a.sgy.gz").write_bytes(gzip.compress(segy))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.sgy", segy)
    causes = {"b.sgy": "no file", ".": "a folder", "a.sgy.gz": "Unpack", "a.zip": "Unpack"}
    for name, cause in causes.items():
        with pytest.raises(sv.ReadError, match=cause):
            sv.open(tmp_path / name)


@pytest.mark.parametrize("name", ["a", "a.DAT", "a.su"])
def test_segy_opens_under_any_name(tmp_path, name):
    assert_array_equal(sv.open(survey(CUBE).write(tmp_path / name)).read(), CUBE)


def test_importing_the_library_leaves_the_format_libraries_alone():
    code = "import seisvoice, sys; print({'zarr', 'pyzgy', 'openzgy', 'segyio'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("extension", ["sgy", "npy", "zarr"])
@pytest.mark.parametrize("fate", ["moved", "changed", "truncated"])
def test_a_source_that_changes_while_open_gives_a_message_not_old_tiles(tmp_path, extension, fate):
    path = sv.save(sv.from_array(CUBE, z_step=4), tmp_path / f"v.{extension}")[0]
    for old in (path, *path.rglob("*")):
        os.utime(old, (1e9, 1e9))
    volume = sv.open(path)
    volume.inline(0)
    if fate == "moved":
        path.rename(tmp_path / "elsewhere")
    elif fate == "changed":
        sv.save(sv.from_array(-CUBE, z_step=4), path, overwrite=True)
        assert_array_equal(sv.open(path).inline(0), -CUBE[0])
    elif extension == "zarr":
        (path / "data/0.0.0").unlink()
    else:
        os.truncate(path, path.stat().st_size - 100)
    for read in (lambda: volume.inline(0), volume.read):
        with pytest.raises(sv.ReadError, match="since it was opened"):
            read()


@pytest.mark.parametrize("dtype", ["<f4", ">f8", "<i2", "u1", "<f2"])
@pytest.mark.parametrize("order", "CF")
def test_npy_is_read_in_any_type_and_order(tmp_path, dtype, order):
    array = np.abs(CUBE).astype(dtype, order=order)
    np.save(tmp_path / "a.npy", array)
    volume = sv.open(tmp_path / "a.npy", z_step=2, z_first=10, inline_first=7, crossline_step=3)
    assert not volume.warnings
    assert_array_equal(volume.inline(8), array[1])
    assert_array_equal(volume.crossline(6), array[:, 2])
    assert_array_equal(volume.z_slice(16), array[..., 3])


def test_a_bare_npy_opens_at_4_ms_and_says_so(data):
    volume = sv.open(data / "field/opunake_line.npy")
    assert_array_equal(volume.read()[0], np.load(data / "field/opunake_line.npy"))
    assert volume.z.step == 4
    assert "4 ms is assumed" in volume.warnings[0]


@pytest.mark.parametrize(
    "array", [np.ones(5), np.ones((0, 4)), np.ones((3, 4), complex), np.full((2, 2), None)]
)
def test_an_npy_that_holds_no_seismic_is_refused(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(sv.ReadError, match="Save real numbers"):
        sv.open(tmp_path / "a.npy")


def test_npy_gathers_need_to_be_declared_and_segy_options_do_not_apply(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, noise(2, 3, 4, 9))
    with pytest.raises(sv.ReadError, match="--traces"):
        sv.open(path)
    assert sv.open(path, traces="gathers").grid.offsets == (0, 1, 2, 3)
    with pytest.raises(sv.ParameterError, match="--inline-byte"):
        sv.open(path, inline_byte=9)


@pytest.mark.parametrize("name", ["version_1.npy", "version_1.zarr", "version_1.sgy"])
def test_files_of_every_stored_version_still_open(name):
    volume = sv.open(STORED / name)
    axes = sv.Axis(100, 2, 2), sv.Axis(30, 1, 3), sv.Axis(-2.5, 100, 4)
    placement = sv.Placement((605000, 6073000), (20, 15), (-15, 20), "ft")
    assert volume.grid == sv.Grid(*axes, "m", placement)
    assert_allclose(volume.read().ravel(), np.arange(24) / 8, atol=1e-4)


@pytest.fixture
def sidecar(tmp_path):
    for name in "version_1.npy", "version_1.npy.toml":
        shutil.copy(STORED / name, tmp_path)
    return tmp_path / "version_1.npy.toml"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_sidecar_may_be_saved_by_any_editor(sidecar, encoding):
    sidecar.write_bytes(("# Größe\n" + sidecar.read_text()).replace("\n", "\r\n").encode(encoding))
    assert sv.open(sidecar.with_suffix("")).z.first == -2.5


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("step = 100", "step = 0", r"geometry\.z\.step"),
        ("first = -2.5", "first = -2,5", "not valid TOML"),
        ("z_unit", "z_units", "z_unit"),
        ("[geometry]\nversion = 1", "[geometry]\nversion = 2", "newer Seisvoice"),
    ],
)
def test_a_bad_sidecar_is_refused_with_its_cause(sidecar, old, new, cause):
    sidecar.write_text(sidecar.read_text().replace(old, new))
    with pytest.raises(sv.ReadError, match=cause):
        sv.open(sidecar.with_suffix(""))


def test_a_sidecar_left_from_another_array_is_ignored_with_a_warning(sidecar):
    np.save(sidecar.with_suffix(""), CUBE)
    assert "was ignored" in sv.open(sidecar.with_suffix("")).warnings[0]


def test_xarray_opens_zarr_with_its_coordinates_and_recipe(tmp_path):
    source = survey(CUBE, headers={109: 100}).write(tmp_path / "a.sgy")
    dataset = xarray.open_zarr(sv.save(sv.open(source), tmp_path / "v.zarr")[0], chunks=None)
    point = dataset["data"].sel(inline=1202, crossline=343, time=108)
    assert (point.item(), point.cdp_x.item(), point.cdp_y.item()) == (
        CUBE[1, 3, 2],
        604975,
        6073075,
    )
    assert dataset.attrs["seisvoice"]["recipe"]["steps"]["open"]["parameters"]["path"] == "a.sgy"


def to_zarr(dataset, path, **options):
    with warnings.catch_warnings(action="ignore"):
        dataset.to_zarr(path, **options)
    return path


def test_a_store_cropped_by_xarray_is_not_given_its_old_geometry(tmp_path):
    store = sv.save(sv.open(survey(CUBE).write(tmp_path / "a.sgy")), tmp_path / "v.zarr")[0]
    cropped = xarray.open_zarr(store, chunks=None).isel(inline=slice(1, 3)).drop_encoding()
    volume = sv.open(to_zarr(cropped, tmp_path / "cropped.zarr"))
    assert volume.inlines == sv.Axis(1202, 2, 2)
    assert volume.grid.placement == sv.Placement((605020, 6073015), (20, 15), (-15, 20))


@pytest.mark.parametrize("version", [2, 3])
def test_other_peoples_zarr_may_be_transposed_descending_gapped_and_packed(tmp_path, version):
    coordinates = {"iline": [16, 14, 12, 8], "xline": range(5), "twt": np.arange(9) * 0.002}
    cube = CUBE.copy()
    cube[0, 0] = np.nan
    dataset = xarray.Dataset({"amplitude": (list(coordinates), cube)}, coordinates)
    packing = {"amplitude": {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -32768}}
    dataset = dataset.transpose("twt", "xline", "iline")
    volume = sv.open(to_zarr(dataset, tmp_path / "a.zarr", zarr_format=version, encoding=packing))
    assert (volume.inlines, volume.z) == (sv.Axis(8, 2, 5), sv.Axis(0, 2, 9))
    assert_array_equal(volume.read(), np.insert(cube[::-1], 1, np.nan, axis=0))
    assert np.isnan(volume.inline(10)).all()


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("key", ["_FillValue", "missing_value"])
def test_floats_that_xarray_would_mask_are_missing(tmp_path, version, key):
    cube = CUBE.copy()
    cube[0, 0] = np.nan
    dataset = xarray.Dataset({"a": (("inline", "crossline", "time"), cube)})
    path = to_zarr(dataset, tmp_path / "a.zarr", zarr_format=version, encoding={"a": {key: -999.9}})
    assert_array_equal(sv.open(path).read(), cube)


def test_a_bare_zarr_array_opens_like_a_bare_npy(tmp_path):
    zarr.create_array(tmp_path / "a.zarr", data=CUBE)
    volume = sv.open(tmp_path / "a.zarr/zarr.json")
    assert_array_equal(volume.read(), CUBE)
    assert "4 ms is assumed" in volume.warnings[0]


@pytest.mark.parametrize("array", ["data", "inline"])
@pytest.mark.parametrize("codec", ["pickle", "base64"])
def test_a_zarr_store_cannot_ask_for_a_codec_that_is_not_known_to_be_safe(tmp_path, array, codec):
    store = shutil.copytree(STORED / "version_1.zarr", tmp_path / "v.zarr")
    metadata = store / array / ".zarray"
    metadata.write_text(json.dumps(json.loads(metadata.read_text()) | {"filters": [{"id": codec}]}))
    with pytest.raises(sv.ReadError, match=f"codec.*{codec}"):
        sv.open(store)


def test_a_damaged_chunk_gives_a_message(tmp_path):
    store = shutil.copytree(STORED / "version_1.zarr", tmp_path / "v.zarr")
    (store / "data/0.0.0").write_bytes(b"junk" * 9)
    with pytest.raises(sv.ReadError, match="not valid Zarr"):
        sv.open(store).read()


def test_zgy_may_descend_and_be_in_depth(tmp_path):
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        from openzgy.api import UnitDimension, ZgyWriter

        lines = {"annotstart": (20, 5), "annotinc": (-2, 1), "zstart": 100, "zinc": 10}
        unit = {"zunitdim": UnitDimension.length, "zunitname": "ft", "zunitfactor": 0.3048}
        corners = [(1000, 2000), (1075, 2000), (1000, 2050), (1075, 2050)]
        with ZgyWriter(
            str(tmp_path / "a.zgy"), size=CUBE.shape, corners=corners, **lines, **unit
        ) as file:
            file.write((0, 0, 0), CUBE)
    volume = sv.open(tmp_path / "a.zgy")
    axes = sv.Axis(14, 2, 4), sv.Axis(5, 1, 5), sv.Axis(100, 10, 9)
    assert volume.grid == sv.Grid(*axes, "ft", sv.Placement((1075, 2000), (-25, 0), (0, 12.5)))
    assert_array_equal(pickle.loads(pickle.dumps(volume)).read(), CUBE[::-1])
