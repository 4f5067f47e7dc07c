import numpy as np
import pytest

import plain
import seisvoice as sv
from seismics import noisy, tone, turn, volume
from seisvoice.attributes.spectral.filters import analytic_filter
from seisvoice.attributes.spectral.max_entropy import DAMPING
from seisvoice.synthetic.faulted import ricker

DECOMPOSITIONS = ["cwt", "max-entropy", "stft", "band-pass", "probe"]


def complex_voices(survey, **values):
    magnitude, phase = (
        sv.voices(survey, output=o, **values).read() for o in ("magnitude", "phase")
    )
    return magnitude * np.exp(1j * np.radians(phase))


@pytest.mark.parametrize("frequency", [12, 30, 70])
def test_cwt_is_the_convolution_with_a_morlet_wavelet(frequency):
    cube = noisy()
    sigma = 4 / (2 * np.pi * frequency * 0.004)
    lags = np.arange(-np.ceil(3 * sigma), np.ceil(3 * sigma) + 1)
    gaussian, wave = np.exp(-0.5 * (lags / sigma) ** 2), np.exp(4j * lags / sigma)
    even, odd = (
        gaussian * (wave.real - np.average(wave.real, weights=gaussian)),
        gaussian * wave.imag,
    )
    wavelet = even / (even @ wave.real) + 1j * odd / (odd @ wave.imag)
    expected = plain.convolved(plain.padded(cube), wavelet)[..., plain.PAD : -plain.PAD]
    np.testing.assert_allclose(
        complex_voices(volume(cube), frequencies=[frequency])[0], expected, atol=1e-4
    )


@pytest.mark.parametrize("passes", [0, 1, 2])
def test_maximum_entropy_matches_the_complex_equations_in_numpy(passes):
    trace, frequencies = noisy((1, 1, 70)), np.array([15, 33, 60])
    survey = volume(trace)

    def solve(samples):
        analytic = plain.convolved(samples, analytic_filter(survey.grid))
        return plain.max_entropy(
            analytic, 10, (np.arange(30) + 0.5) / 60, frequencies * 0.004, passes, DAMPING
        )

    time = np.arange(-plain.PAD, plain.PAD + 1)
    scales = [
        solve(np.cos(2 * np.pi * f * 0.004 * time))[k].real for k, f in enumerate(frequencies)
    ]
    expected = solve(plain.padded(trace)[0, 0]) / scales
    found = complex_voices(
        survey, decomposition="max-entropy", frequencies=frequencies, passes=passes, voice_window=80
    )
    np.testing.assert_allclose(found[:, 0, 0], expected, atol=1e-4 * 3**passes)


def test_a_probe_is_the_normalised_correlation_with_one_period_of_a_cosine():
    cube = noisy()
    probe = np.cos(2 * np.pi * np.arange(-4, 5) / 9)
    pieces = np.lib.stride_tricks.sliding_window_view(cube.astype(float), 9, -1)
    expected = pieces @ probe / np.sqrt((probe @ probe) * (pieces**2).sum(-1))
    found = sv.voices(volume(cube), decomposition="probe", output="voice", frequencies=[250 / 9])
    np.testing.assert_allclose(found.read()[0, ..., 4:-4], expected, atol=1e-4)


@pytest.mark.parametrize("decomposition", DECOMPOSITIONS)
@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize("frequency", [15, 30, 60])
def test_a_tone_lands_on_its_frequency_with_its_magnitude_and_phase(decomposition, step, frequency):
    trace, angle = tone(frequency, 7, 1, count=2400 // step, step=step)
    middle = slice(800 // step, -800 // step)
    found = complex_voices(
        volume(trace, z_step=step), decomposition=decomposition, frequencies=[15, 30, 60]
    )[:, 0, 0, middle]
    own = [15, 30, 60].index(frequency)
    np.testing.assert_allclose(np.abs(found[own]), 1 if decomposition == "probe" else 7, rtol=0.01)
    assert turn(np.angle(found[own], deg=True), np.degrees(angle[middle])).max() < 1.5
    assert np.abs(found).mean(axis=1).argmax() == own


@pytest.mark.parametrize("decomposition", DECOMPOSITIONS[:4])
def test_a_chirp_passes_through_each_voice_on_time(decomposition):
    time = np.arange(1000) * 0.004
    angle = 2 * np.pi * (10 * time + 7.5 * time**2)
    survey = volume(2 * np.cos(angle)[None])
    found = complex_voices(survey, decomposition=decomposition, frequencies=[25, 40, 55])[:, 0, 0]
    for voice, sample in zip(found, (250, 500, 750), strict=True):
        assert abs(voice[sample]) == pytest.approx(2, rel=0.03)
        assert abs(voice[sample]) > 0.97 * np.abs(voice[60:-60]).max()
        assert turn(np.angle(voice[sample], deg=True), np.degrees(angle[sample])) < 8
    peak = sv.peak_frequency(survey, decomposition=decomposition, band=[15, 70]).read()[0, 0]
    np.testing.assert_allclose(peak[200:800], 10 + 15 * time[200:800], rtol=0.05)


@pytest.mark.parametrize("frequency", [20, 30, 45])
def test_a_wedge_tunes_where_its_thickness_is_half_a_period(frequency):
    """Opposite spikes T apart have the spectrum 2 sin(πfT), which peaks first at T = 1 / 2f."""
    thickness = np.arange(0, 800 / frequency, 0.25)
    f = np.fft.rfftfreq(256, 0.004)
    spectra = np.sin(np.pi * f * thickness[:, None] / 1000) * 1j * (-1) ** np.arange(f.size)
    wedge = volume(np.fft.irfft(spectra))
    found = sv.voices(wedge, frequencies=[frequency], cycles=10).read()[0, 0, :, 128]
    assert thickness[np.nanargmax(found)] == pytest.approx(500 / frequency, rel=0.04)


def test_maximum_entropy_separates_two_events_that_cwt_merges():
    spikes = np.zeros(200)
    spikes[[92, 108]] = 1
    survey = volume(np.convolve(spikes, ricker(30, 4), "same")[None])
    cwt, sharp = (
        sv.voices(survey, decomposition=d, frequencies=[16]).read()[0, 0, 0]
        for d in ("cwt", "max-entropy")
    )
    assert cwt.argmax() == 100
    assert sharp[100] < 0.2 * min(sharp[92], sharp[108])


def test_maximum_entropy_separates_two_tones_that_the_stft_merges():
    survey = volume(tone(25)[0] + tone(40)[0])
    stft, sharp = (
        sv.voices(survey, decomposition=d, frequencies=[25, 32.5, 40], voice_window=96)
        .read()[:, 0, 0, 100:300]
        .mean(axis=1)
        for d in ("stft", "max-entropy")
    )
    assert stft[1] > 0.9 * stft[0]
    assert sharp[1] < 0.5 * min(sharp[0], sharp[2])


def test_frequencies_are_exponential_equal_or_listed():
    survey = volume(noisy())
    names = lambda **values: sv.voices(survey, **values).components  # noqa: E731
    assert names(band=[10, 80], count=3) == ("14.1 Hz", "28.3 Hz", "56.6 Hz")
    assert names(band=[10, 70], count=3, spacing="equal") == ("20 Hz", "40 Hz", "60 Hz")
    assert names(frequencies=np.array([40, 12.5])) == ("40 Hz", "12.5 Hz")


def test_depth_frequencies_are_cycles_per_km():
    trace = np.cos(2 * np.pi * np.arange(300) * 5 / 50)[None]
    found = sv.voices(volume(trace, z_step=5, z_unit="m"), frequencies=[20])
    np.testing.assert_allclose(found["20 cycles/km"].read()[0, 0, 50:-50], 1, atol=1e-3)


def test_peak_magnitude_is_a_tones_amplitude_between_two_voices():
    found = sv.peak_magnitude(volume(tone(31.3, 5)[0]), band=[10, 80]).read()
    np.testing.assert_allclose(found[0, 0, 50:-50], 5, rtol=0.01)
