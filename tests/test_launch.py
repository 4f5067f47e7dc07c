"""The launcher's choices, with the system around it mocked."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest


@pytest.fixture
def launch():
    path = Path(__file__).parents[1] / "packaging" / "launch.py"
    spec = importlib.util.spec_from_file_location("launch", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("system", ["darwin", "win32"])
def test_other_systems_need_neither_apt_nor_xvfb(launch, monkeypatch, system):
    before = dict(os.environ)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(launch.shutil, "which", lambda name: name)
        assert launch.missing_packages(["no-such-library"]) == []
        with launch.private_display():
            assert dict(os.environ) == before


def test_pins_that_do_not_install_give_way_and_set_up_runs_once(launch, monkeypatch, tmp_path):
    pinned = []

    def pip(*command, folder=None):
        if "install" in command:
            pinned.append("--constraint" in command)
        return int("--constraint" in command)

    monkeypatch.setattr(launch, "VENV", tmp_path)
    monkeypatch.setattr(launch, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(launch, "run", pip)
    launch.prepare("zgy")
    launch.prepare("zgy")
    assert pinned == [True, False]


def test_an_interrupted_command_gets_time_to_tidy_up(launch, monkeypatch, tmp_path):
    wait = launch.subprocess.Popen.wait

    def interrupted(child):
        monkeypatch.setattr(launch.subprocess.Popen, "wait", wait)
        raise KeyboardInterrupt

    monkeypatch.setattr(launch.subprocess.Popen, "wait", interrupted)
    tidy = "import pathlib, time; time.sleep(0.5); pathlib.Path('tidied').touch()"
    with pytest.raises(KeyboardInterrupt):
        launch.run(sys.executable, "-c", tidy, folder=tmp_path)
    assert (tmp_path / "tidied").exists()


def test_only_the_window_needs_system_packages(launch):
    assert all(map(launch.opens_window, ["", "--demo", "survey.sgy"]))
    assert not any(map(launch.opens_window, ["info", "compute", "--help"]))
