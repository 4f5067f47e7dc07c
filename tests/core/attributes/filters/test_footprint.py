import numpy as np
import pytest

import seisvoice as sv
from seismics import layered, planes, volume
from seisvoice.synthetic.faulted import faulted_cube

SHAPE = (48, 56, 128)
I, J, K = np.indices(SHAPE)  # noqa: E741
PATTERNS = {
    "stripes": np.cos(2 * np.pi * J / 4),
    "alternate lines": (-1.0) ** I,
    "grid": np.cos(2 * np.pi * I / 6 + 1) + np.cos(2 * np.pi * J / 5),
    "oblique": np.cos(2 * np.pi * (0.13 * I - 0.21 * J)),
    "every eighth line": 3.0 * (I % 8 == 0) - 3 / 8,
}


def reduction(without, spoilt):
    found = sv.suppress_footprint(volume(spoilt)).read()
    return 10 * np.log10(np.nanmean((spoilt - without) ** 2) / np.nanmean((found - without) ** 2))


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("kind", ["scales", "adds a level", "adds a waveform"])
def test_a_periodic_footprint_falls_by_15_decibels(kind, pattern):
    cube = faulted_cube(1, decibels=12).seismic
    cube[:5, :7] = cube[20, 30] = np.nan
    carrier = {
        "scales": cube,
        "adds a level": np.nanstd(cube) * np.exp(-K / 200),
        "adds a waveform": np.nanstd(cube)
        * layered(0, 128, seed=3)
        / layered(0, 128, seed=3).std(),
    }[kind]
    # Six periods are too few to part a wavelet-like pattern from layers of the same wavenumber.
    least = 10 if (kind, pattern) == ("adds a waveform", "every eighth line") else 15
    assert reduction(cube, cube + 0.3 * PATTERNS[pattern] * carrier) > least


@pytest.mark.parametrize(
    "cube",
    [
        *(
            faulted_cube(seed, decibels=decibels).seismic
            for seed, decibels in enumerate((8, 8, 20, 60))
        ),
        planes(1.0, -0.7, SHAPE),
        layered(0.8 * np.abs(J[..., 0] - 28.0)),
        layered(5.0 * (J[..., 0] >= 28) + 3.0 * (I[..., 0] >= 20)),
        np.random.default_rng(0).standard_normal((30, 30, 20)),
    ],
)
def test_a_survey_without_one_is_left_alone(cube):
    np.testing.assert_array_equal(
        sv.suppress_footprint(volume(cube)).read(), cube.astype(np.float32)
    )


def test_a_fault_along_the_stripes_survives():
    cube = layered(5.0 * (J[..., 0] >= 28), 128)
    found = sv.suppress_footprint(volume(cube * (1 + 0.3 * PATTERNS["stripes"]))).read()
    step, true = (values[:, 28] - values[:, 27] for values in (found, cube))
    assert (step - true).std() < 0.1 * true.std()


def test_the_peaks_lie_at_the_patterns_wavenumbers_and_the_rest_is_the_footprint():
    cube = faulted_cube(2).seismic
    survey = volume(cube * (1 + 0.2 * PATTERNS["stripes"]) + 0.2 * cube.std() * PATTERNS["oblique"])
    found = sv.footprint_spectrum(survey)
    np.testing.assert_allclose(found.scaling_peaks[0], (0, 0.25), atol=1e-3)
    np.testing.assert_allclose(found.added_peaks[0], (-0.13, 0.21), atol=1e-3)
    parts = [sv.suppress_footprint(survey, output=o).read() for o in ("filtered", "footprint")]
    np.testing.assert_allclose(sum(parts), survey.read(), atol=1e-5)


def test_slow_patterns_are_protected_and_a_line_is_cleaned_too():
    line = faulted_cube(1, shape=(1, 300, 128), faults=1).seismic
    j = np.arange(300)[:, None]
    slow, quick = (line * (1 + 0.3 * np.cos(2 * np.pi * j / period)) for period in (25, 5))
    assert not sv.suppress_footprint(volume(slow), output="footprint").read().any()
    assert reduction(line, quick) > 15


def test_peaks_come_in_pairs():
    with pytest.raises(sv.ParameterError, match="pairs"):
        sv.suppress_footprint(volume(planes(0, 0)), added_peaks=[0.25])
