"""Attributes of single traces."""

import numpy as np
import pytest
from scipy import ndimage, signal

import seisvoice as sv
from seismics import gathers, layered, noisy, tone, turn, volume

MIDDLE = np.s_[0, 0, 140:-140]


@pytest.mark.parametrize(("frequency", "step"), [(6, 4), (30, 4), (115, 4), (8, 1)])
def test_a_tone_has_its_own_envelope_phase_and_frequency(frequency, step):
    trace, angle = tone(frequency, 3, 0.7, step=step)
    survey = volume(trace, z_step=step)
    np.testing.assert_allclose(sv.envelope(survey).read()[MIDDLE], 3, rtol=0.01)
    assert (
        turn(sv.instantaneous_phase(survey).read()[MIDDLE], np.degrees(angle[140:-140])).max() < 0.5
    )
    np.testing.assert_allclose(
        sv.cosine_of_phase(survey).read()[MIDDLE], np.cos(angle[140:-140]), atol=0.01
    )
    np.testing.assert_allclose(
        sv.instantaneous_frequency(survey).read()[MIDDLE], frequency, rtol=0.015
    )


def test_the_envelope_agrees_with_the_fourier_hilbert_transform():
    trace = layered([[0]], count=1024)
    expected = np.abs(signal.hilbert(trace))[MIDDLE]
    np.testing.assert_allclose(
        sv.envelope(volume(trace)).read()[MIDDLE], expected, atol=0.01 * expected.mean()
    )


def test_rms_stays_exact_below_a_very_strong_event():
    cube = noisy()
    cube[..., 10] = 1e7
    expected = np.sqrt(
        ndimage.correlate1d(cube.astype(float) ** 2, np.ones(9) / 9, mode="constant")
    )
    np.testing.assert_allclose(
        sv.rms_amplitude(volume(cube), window=32).read(), expected, rtol=1e-5
    )


def test_agc_undoes_a_decay_and_does_not_flare_at_a_mute():
    trace = tone(25)[0] * np.exp(-np.arange(400) / 100)
    trace[..., :50] = 0
    found = sv.agc(volume(trace)).read()[0, 0]
    assert not found[:50].any()
    assert np.sqrt(np.mean(found[100:350].reshape(5, 50) ** 2, axis=1)) == pytest.approx(
        1, abs=0.05
    )
    assert np.abs(found).max() < 1.75


def test_avt_turns_a_slow_envelope_by_a_quarter_period():
    slow = 2 * np.pi * (np.arange(1000) + 0.5) / 200
    trace = (2 + np.cos(slow)) * tone(40, count=1000)[0]
    found = sv.avt(volume(trace))
    np.testing.assert_allclose(found.read()[MIDDLE], -np.sin(slow[140:-140]), atol=0.02)
    assert found.z_slice(2200)[0, 0] == found.read()[0, 0, 550]


def test_balancing_flattens_the_band_without_moving_anything():
    cube = np.array([layered(0, count=1000, seed=seed) for seed in range(40)])
    found = sv.balance_spectrum(volume(cube), band=[12, 55], prewhitening=0.1).read()[0]
    spread = []
    for traces in (cube, found):
        f, power = signal.welch(traces, 250, nperseg=100)
        spread.append(np.ptp(10 * np.log10(power.mean(axis=0)[(f >= 14) & (f <= 53)])))
    assert spread[1] < 1.5 < 7 < spread[0]
    assert signal.correlate(found[0], cube[0]).argmax() == 999


def test_given_gains_are_applied_as_they_are():
    found = sv.balance_spectrum(volume(tone(30)[0]), band=[10, 50], gains=[6.02, 6.02]).read()
    np.testing.assert_allclose(found[MIDDLE], 2 * tone(30)[0][MIDDLE], atol=0.01)


def test_a_difference_covers_the_overlap():
    cube = noisy()
    whole = volume(cube, inline_first=100)
    part = volume(cube[2:5, :, 10:] / 4, inline_first=102, z_first=40)
    found = sv.difference(whole, part)
    assert (found.inlines.first, found.z.first) == (102, 40)
    np.testing.assert_allclose(found.read(), 0.75 * cube[2:5, :, 10:], rtol=1e-6)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (volume(noisy(), z_first=2), "do not align"),
        (volume(noisy(), z_step=2), "do not align"),
        (volume(noisy(), inline_first=50), "do not overlap"),
        (volume(noisy(), z_unit="m"), "same domain"),
        (gathers(np.ones((7, 9, 2, 70))), "offsets or azimuths"),
    ],
)
def test_volumes_that_cannot_be_subtracted_say_why(other, words):
    with pytest.raises(sv.GeometryError, match=words):
        sv.difference(volume(noisy()), other)


def test_a_stack_is_the_mean_of_the_live_samples_in_its_range():
    array = np.ones((1, 2, 4, 10)) * np.array([1, 2, 4, 8])[:, None]
    array[0, 0, 1] = np.nan
    array[0, 1, 3, :5] = 0
    prestack = gathers(array, offsets=(-300.0, -100.0, 200.0, 400.0))
    np.testing.assert_allclose(
        sv.stack(prestack).read()[0, :, [0, 9]], [[13 / 3, 7 / 3], [13 / 3, 15 / 4]], rtol=1e-6
    )
    np.testing.assert_allclose(sv.stack(prestack, offsets=[0, 250]).z_slice(0), [[4, 3]])
    with pytest.raises(sv.ParameterError, match="from 100 to 400"):
        sv.stack(prestack, offsets=[500, 900])
