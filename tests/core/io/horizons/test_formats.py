"""IESX and ZMAP+, and other people's exports."""

import numpy as np
import pytest

import seisvoice as sv
from core.io.horizons.surveys import IESX, assert_z, iesx, plane, survey, warned, zmap

GRID = survey()
Z = plane(GRID)


def test_iesx_profiles_are_horizons(saved):
    text = iesx(GRID, "Top Chalk") + iesx(GRID, "Base", -Z - 300)
    horizons = sv.open_horizons(saved(text), GRID)
    assert list(horizons) == ["Top Chalk", "Base"]
    assert_z(horizons["Top Chalk"], Z)
    assert_z(horizons["Base"], Z + 300)


def test_iesx_fields_may_touch(read):
    grid = survey(first=(25_000, 23_000), z=(0, 20, 999), unit="ft", angle=None)
    text = iesx(survey(first=(25_000, 23_000)), "Top", -Z - 10_000, unit="ft")
    assert_z(read(text, grid), Z + 10_000)


def test_iesx_null_that_overflows_its_field_is_unpicked(read):
    z = Z.copy()
    z[1, 1] = 3.4028235e38
    assert_z(read(iesx(GRID, "Top", z), GRID), np.where(z > 1e9, np.nan, z))


@pytest.mark.parametrize(("gap", "decimal"), [(" ", "."), ("\t", ","), (";", ","), (",", ".")])
def test_iesx_survives_a_spreadsheet(read, gap, decimal):
    text = iesx(GRID, "Top", layout=IESX.replace("-1.2", " 1.2"))
    lines = [gap.join(line.replace(".", decimal).split()) for line in text.splitlines()]
    horizon = read("\r\n".join(lines).encode("utf-16"), survey(angle=None))
    assert_z(horizon, Z)
    assert horizon.name == "Top"


def test_iesx_without_line_numbers_is_placed_by_coordinates(read):
    assert_z(read(iesx(GRID, "Top", layout="{x:16.8E}{y:16.8E}  1  7{z:9.2f}"), GRID), Z)


EXTENT = 512_200, 512_600, 6_123_400, 6_123_800
NODES = np.meshgrid(np.linspace(*EXTENT[:2], 11), np.linspace(*EXTENT[2:], 9)[::-1])
CENTRES = GRID.placement.xy(*np.indices(Z.shape))


def saddle(x, y):
    """Bilinear interpolation reproduces this exactly."""
    return 1200 + 0.1 * (x - 512_300) + 5e-4 * (x - 512_300) * (y - 6_123_500)


@pytest.mark.parametrize(
    "text",
    [
        zmap(saddle(*NODES), EXTENT),
        zmap(-saddle(*NODES), EXTENT, "{:10.4f}"),
        zmap(saddle(*NODES) / 1000, EXTENT, "{:15.7E}"),
        zmap(saddle(*NODES) * 1000, EXTENT, "{:9.0f}", decimals=3),
        zmap(saddle(*NODES), EXTENT).replace(",", ";").replace(".", ","),
        "Top of the chalk\n" + zmap(saddle(*NODES), EXTENT).replace("@\n", "@\n+ nodes follow\n"),
    ],
    ids=["plain", "touching", "seconds", "implied point", "decimal commas", "titled"],
)
def test_zmap_is_sampled_at_the_bins_of_a_rotated_survey(read, text):
    horizon = read(text, GRID)
    assert_z(horizon, saddle(*CENTRES), 2e-3)
    assert horizon.name == "Top"
    assert warned(horizon, "interpolated")


@pytest.mark.parametrize("null", ["-99999.0", "0.1000000E+31", "-5.0"])
def test_zmap_nulls_blank_the_bins_nearest_them_and_bend_no_others(read, null):
    nodes = np.where(NODES[0] > 512_370, np.nan, 0.5 * NODES[0] - 255_000)
    expected = np.where(CENTRES[0] > 512_380, np.nan, 0.5 * CENTRES[0] - 255_000)
    assert_z(read(zmap(nodes, EXTENT, null=null), GRID), expected)


def test_zmap_of_whole_numbers_is_not_rescaled(read):
    assert_z(read(zmap(np.full((9, 11), 1200), EXTENT, "{:8.0f}"), GRID), np.full(Z.shape, 1200))


def test_bins_beyond_a_zmap_are_unpicked(read):
    horizon = read(zmap(np.full((3, 3), 900), (512_200, 512_350, *EXTENT[2:])), GRID)
    assert_z(horizon, np.where(CENTRES[0] > 512_351.5, np.nan, 900))


def test_cut_off_zmap_is_refused(read):
    with pytest.raises(sv.ReadError, match=r"9 by 11 nodes.*only"):
        read(zmap(saddle(*NODES), EXTENT)[:-200], GRID)


@pytest.fixture(scope="module")
def f3(data):
    """The whole F3 grid, placed by a fit to the one export that has lines and coordinates."""
    table = np.loadtxt(data / "horizons/Segment_XY-and-ILXL_Multi-line-header_Z-only.dat")
    indices = np.column_stack([np.ones(len(table)), table[:, 2] - 100, table[:, 3] - 300])
    placement = sv.Placement(*map(tuple, np.linalg.lstsq(indices, table[:, :2])[0]))
    return sv.Grid(sv.Axis(100, 1, 651), sv.Axis(300, 1, 951), sv.Axis(0, 4, 463), "ms", placement)


def on_f3(table):
    z = np.full((651, 951), np.nan)
    z[table[:, 0].astype(int) - 100, table[:, 1].astype(int) - 300] = table[:, 2]
    return z


@pytest.mark.parametrize(
    "form",
    [
        "IESX_Z-only",
        "ILXL_Multi-line-header",
        "ILXL_No-header",
        "XY-and-ILXL_Multi-line-header_Z-only",
        "XY_No-header_NULLs",
        "XY_Single-line-header",
    ],
)
def test_every_opendtect_export_gives_the_same_horizon(data, f3, form):
    path = data / f"horizons/Segment_{form}.dat"
    table = np.loadtxt(data / "horizons/Segment_ILXL_No-header.dat")
    if "NULL" in form:
        table[np.loadtxt(path)[:, 2] == 1e30, 2] = np.nan
    assert_z(sv.open_horizon(path, f3), on_f3(table), 0.0051)


def test_opendtect_file_of_two_horizons_gives_both(data, f3):
    path = data / "horizons/F3_Multi-H2-H4_ILXL_Single-line-header.dat"
    table = np.array([line.split() for line in path.read_text().splitlines() if line[0] != "#"])
    horizons = sv.open_horizons(path, f3)
    assert list(horizons) == ["F3_Demo_2_FS6", "F3_Demo_4_Truncation"]
    for name, horizon in horizons.items():
        assert_z(horizon, on_f3(table[table[:, 0] == f'"{name}"', 1:].astype(float)))


def test_exports_that_miss_the_f3_crop_say_so(data):
    crop = sv.open(data / "field/f3_crop.sgy")
    for path in (data / "horizons").glob("Segment_*"):
        with pytest.raises(sv.GeometryError, match="No pick lies inside"):
            sv.open_horizon(path, crop)
