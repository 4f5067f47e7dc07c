import tracemalloc

import numpy as np
import pytest

from quakes import SPEED, SURFACE, UNIFORM, error, line, uniform_records
from seisvoice import passive
from seisvoice.passive.imaging import _follow

RECEIVERS = SURFACE[::2]
EVENTS = [((300, 400), 1, 1), ((700, 550), 5.3, 0.3), ((500, 300), 5.9, 0.5), ((200, 600), 14, 9)]


def recording(seconds, events=EVENTS, noise=0.1):
    level = uniform_records().traces.max()
    traces = noise * level * np.random.default_rng(0).normal(size=(len(RECEIVERS), seconds * 500))
    for source, start, size in events:
        traces[:, round(start * 500) :][:, :400] += size * uniform_records(source, RECEIVERS).traces
    return passive.Records(traces, 2.0, RECEIVERS)


@pytest.mark.parametrize("noise", [0.1, 0])
def test_a_scan_lists_each_event_once(noise):
    found = passive.scan(recording(15, noise=noise), UNIFORM)
    assert [e.origin_time for e in found] == pytest.approx([1180, 5480, 6080, 14180], abs=8)
    assert max(error(event, known[0]) for event, known in zip(found, EVENTS, strict=True)) < 15


@pytest.mark.parametrize("filler", [0, np.nan])
def test_a_scan_goes_on_across_a_gap_in_which_one_channel_is_left(filler):
    traces = recording(15, EVENTS[::3]).traces.copy()
    traces[1:, 1500:6000] = filler
    traces[0, 3000:3005] += 100 * np.nanmax(traces)
    found = passive.scan(passive.Records(traces, 2.0, RECEIVERS), UNIFORM, frequency=15)
    assert [e.origin_time for e in found] == pytest.approx([1180, 14180], abs=8)


def test_noise_gives_an_empty_catalogue_in_memory_that_does_not_grow():
    peaks = []
    for seconds in (30, 120):
        records = recording(seconds, [])
        tracemalloc.start()
        assert passive.scan(records, UNIFORM, frequency=15) == []
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize("contrast", [500, -400])
def test_a_reflector_is_imaged_at_its_depth_with_its_sign(contrast):
    velocity = np.full(UNIFORM.shape, SPEED)
    velocity[:, 37:] += contrast
    sources = line(330, 630, 150, 250)
    records = passive.record(UNIFORM.with_velocity(velocity), sources, SURFACE, frequency=15)
    profile = passive.image(records, UNIFORM)[24:40].mean(axis=0)
    strongest = np.abs(profile).argmax()
    assert abs(strongest - 36.5) <= 1.5
    assert np.sign(profile[strongest]) == np.sign(contrast)


def test_the_strongest_separate_arrivals_are_kept():
    trace = np.zeros(200, np.float32)
    trace[[20, 24, 60, 100, 103, 140, 170]] = 0.5, -0.3, 0.2, 0.6, -0.9, 0.1, 0.7
    peaks, moments = np.zeros((4, 1), np.float32), np.zeros((4, 1), np.int32)
    for step in range(200):
        _follow(trace[step : step + 1], step, 10, peaks, moments)
    assert sorted(moments[1:, 0]) == [20, 103, 170]
    np.testing.assert_array_equal(peaks[1:, 0], trace[moments[1:, 0]])
