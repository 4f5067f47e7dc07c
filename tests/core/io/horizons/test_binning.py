from dataclasses import replace

import numpy as np
import pytest

import seisvoice as sv
from core.io.horizons.surveys import assert_z, plane, rows, survey, warned

GRID = survey()
Z = plane(GRID)
XY, BOTH = "{x} {y} {z}", "{inline} {crossline} {x} {y} {z}"


def test_skipped_lines_stay_unpicked_until_asked_for(read):
    grid = survey((9, 13))
    sparse = np.full((9, 13), np.nan)
    sparse[::2, ::3] = plane(grid)[::2, ::3]
    horizon = read(rows(grid, z=sparse), grid)
    assert_z(horizon, sparse)
    assert warned(horizon, "fill_gaps=2")
    assert_z(read(rows(grid, z=sparse), grid, fill_gaps=2), plane(grid))


def test_gaps_wider_than_asked_stay_open(read):
    z = Z.copy()
    z[2:5, 3:7] = np.nan
    assert_z(read(rows(GRID, z=z), GRID, fill_gaps=2), z)


@pytest.mark.parametrize("layout", ["{inline} {crossline} {z}", XY, BOTH])
def test_picks_outside_the_survey_are_counted_and_left_out(read, layout):
    crop = sv.from_array(np.zeros((8, 11, 9)), z_step=200, placement=GRID.placement,
                         inline_first=100, crossline_first=300)  # fmt: skip
    horizon = read(rows(GRID, layout), crop.crop(inlines=(102, 104), crosslines=(305, 308)))
    assert_z(horizon, Z[2:5, 5:9])
    assert warned(horizon, "76 of 88 picks")


@pytest.mark.parametrize(
    ("layout", "ours"), [("{inline} {crossline} {z}", "inlines 1 to 8"), (XY, "y 70000 to")]
)
def test_horizon_wholly_outside_is_refused_with_both_extents(read, layout, ours):
    with pytest.raises(sv.GeometryError, match=f"horizon has .* survey has .*{ours}"):
        read(rows(GRID, layout), survey(first=(1, 1), origin=(70_000, 70_000)))


def test_survey_with_fewer_lines_takes_only_its_own(read):
    horizon = read(rows(GRID), survey((4, 6), steps=(2, 2)))
    assert_z(horizon, Z[::2, ::2])
    assert warned(horizon, "lines that the survey skips")


def test_picks_between_all_the_surveys_lines_are_interpolated(read):
    picked = survey((5, 6), steps=(2, 2))
    horizon = read(rows(picked), survey((4, 5), first=(101, 301), steps=(2, 2)))
    assert_z(horizon, (plane(picked)[:-1, :-1] + plane(picked)[1:, 1:]) / 2)


def test_points_off_centre_go_to_their_bins_and_the_nearest_wins(read):
    rng = np.random.default_rng(0)
    i, j = np.indices(Z.shape)
    far = GRID.placement.xy(i + 0.45, j - 0.4)
    near = GRID.placement.xy(*(k + rng.uniform(-0.3, 0.3, Z.shape) for k in (i, j)))
    points = np.hstack([np.reshape([*far, Z + 50], (3, -1)), np.reshape([*near, Z], (3, -1))])
    horizon = read("".join(f"{x} {y} {z}\n" for x, y, z in points.T), GRID)
    assert_z(horizon, Z)
    assert warned(horizon, "nearest pick")


def test_gridded_surface_listed_as_points_is_interpolated(read):
    x, y = np.meshgrid(np.arange(512_200, 512_601, 40), np.arange(6_123_400, 6_123_801, 50))

    def time(x, y):
        return 900 + 0.1 * (x - 512_000) - 0.05 * (y - 6_123_000)

    text = "".join(f"{a} {b} {time(a, b)}\n" for a, b in zip(x.flat, y.flat, strict=True))
    assert_z(read(text, GRID), time(*GRID.placement.xy(*np.indices(Z.shape))))


def test_local_coordinates_are_told_from_line_numbers(read):
    grid = survey(first=(0, 0), angle=0, origin=(0, 0), bins=(10, 10))
    for layout in ("{x:.0f} {y:.0f} {z}", "{inline} {crossline} {z}", BOTH):
        assert_z(read(rows(grid, layout), grid), Z)


def test_repeated_bin_keeps_its_first_pick_with_a_warning(read):
    horizon = read(rows(GRID) + "100 300 999.5\n", GRID)
    assert_z(horizon, Z)
    assert warned(horizon, "1 bin had several")


def test_coordinates_need_a_survey_that_has_them(read):
    with pytest.raises(sv.GeometryError, match="survey has no coordinates"):
        read(rows(GRID, XY), survey(angle=None))


@pytest.mark.parametrize(
    ("other", "used"),
    [(survey(first=(1, 1)), "coordinates were"), (survey(origin=(9e5, 9e5)), "line numbers were")],
)
def test_whichever_of_lines_and_coordinates_fits_is_used(read, other, used):
    horizon = read(rows(other, BOTH), GRID)
    assert_z(horizon, Z)
    assert warned(horizon, used)


def test_coordinates_expose_swapped_line_numbers(read):
    grid = survey(first=(1, 1))
    assert_z(read(rows(grid, "{x} {y} {crossline} {inline} {z}"), grid), Z)


def test_lines_and_coordinates_that_disagree_need_a_choice(read):
    text = rows(survey(first=(103, 300)), BOTH)
    with pytest.raises(sv.GeometryError, match="locate_by="):
        read(text, GRID)
    assert_z(read(text, GRID, locate_by="xy"), Z)
    np.testing.assert_array_equal(read(text, GRID, locate_by="lines").z[3:], Z[:-3])


@pytest.mark.parametrize("shape", [(1, 30), (30, 1)])
@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("", "{inline} {crossline} {z}"),
        ("", "TRACE {z}"),
        ("", XY),
        ("", "L-12 {x} {y} TRACE {z}"),
        ("", "L-12 TRACE {x} {y} {z}"),
        ("", "L-12 {x} {y} TRACE {k} {z}"),
        ("CDP,TWT\n", "TRACE,{z}"),
        ("Line SP Trace Time\n", "L-12 {k} TRACE {z}"),
    ],
)
def test_2d_line_takes_traces_or_coordinates(read, shape, header, layout):
    line = survey(shape)
    layout = layout.replace("TRACE", "{crossline}" if shape[0] == 1 else "{inline}")
    assert_z(read(header + rows(line, layout), line), plane(line))


@pytest.mark.parametrize("layout", ["{inline} {crossline} {z}", XY])
def test_2d_line_cut_from_a_survey_takes_its_part_of_a_3d_horizon(read, layout):
    origin = tuple(map(float, GRID.placement.xy(3, 0)))
    assert_z(read(rows(GRID, layout), survey((1, 11), first=(103, 300), origin=origin)), Z[3:4])


def test_crooked_line_takes_the_picks_along_its_track(read):
    line = survey((1, 40))
    turn = np.arange(40) / 16
    track = np.column_stack([5e5 + 200 * np.cos(turn), 6e6 + 200 * np.sin(turn)])
    line = replace(line, placement=replace(line.placement, track=tuple(map(tuple, track))))
    assert_z(read(rows(line, XY) + "500000 6000000 5\n", line), plane(line))


def test_other_2d_lines_with_the_same_trace_numbers_are_left_out(read):
    line, other = survey((1, 20)), survey((1, 20), angle=120)
    text = "Line X Y Trace Z\n" + rows(other, "B {x} {y} {crossline} {z}", plane(other, 900))
    horizon = read(text + rows(line, "A {x} {y} {crossline} {z}"), line)
    np.testing.assert_array_equal(horizon.z[0, 1:], plane(line)[0, 1:])


def test_unnumbered_2d_line_accepts_the_files_line_number(read):
    horizon = read(rows(survey((1, 11))), survey((1, 11), first=(0, 300), angle=None))
    assert_z(horizon, Z[:1])
    assert warned(horizon, "line 100")
