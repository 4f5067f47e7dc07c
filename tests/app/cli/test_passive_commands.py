import re
import runpy
import shlex
import signal
from pathlib import Path

import numpy as np
import pytest

import seisvoice as sv
from quakes import SOURCE, UNIFORM, error
from seisvoice import passive
from seisvoice.passive.inversion import run as inversion
from seisvoice_app.cli.main import main

MODEL = "model v.npy r.sgy --spacing 15 --frequency 15 --receiver-step 60 --sources 423.3,461.7"


def run(line):
    return main(["passive", *shlex.split(line)])


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("v.npy", UNIFORM.velocity)
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def test_from_a_model_to_an_image_with_pictures(capsys):
    assert run(f"{MODEL} --snr 10 --picture 1.png") == 0
    assert run("locate r.sgy v.npy e.csv --spacing 15 15 --image s.sgy --picture 2.png") == 0
    assert error(passive.open_catalogue("e.csv")[0]) < 4
    assert np.abs(sv.open("s.sgy").read()[0].argmax() // 49 * 15 - SOURCE[0]) < 15
    tail = "--spacing 15 --frequency 15 --iterations 2 --bounds 2450 2550 --picture 3.png"
    assert run(f"invert r.sgy v.npy w.sgy --catalogue f.csv {tail}") == 0
    assert 2450 <= passive.open_model("w.sgy").slowest < 2500
    assert run("image r.sgy w.sgy i.zarr --catalogue f.csv --picture 4.png") == 0
    assert np.abs(sv.open("i.zarr").read()).max() == 1
    assert all(Path(f"{k}.png").read_bytes().startswith(b"\x89PNG") for k in range(1, 5))
    assert not capsys.readouterr().err
    assert not list(Path().glob("*checkpoint*"))


def test_a_continuous_recording_gives_a_catalogue(capsys):
    sources = "--sources '300,400;700,550' --origin-times 900 4100 --continuous --snr -3"
    assert run(f"{MODEL.partition('--sources')[0]} {sources}") == 0
    assert run("locate r.sgy v.npy e.csv --spacing 15 --continuous") == 0
    times = [event.origin_time for event in passive.open_catalogue("e.csv")]
    assert times == pytest.approx([900, 4100], abs=6)
    heading, *rows = capsys.readouterr().out.splitlines()[-4:-1]
    assert heading.split()[-3:] == ["significance", "coherence", "confident"]
    assert len(heading) <= 80
    stored = Path("e.csv").read_text().splitlines()[1:]
    assert [row.split() for row in rows] == [line.split(",") for line in stored]


def test_an_interrupted_inversion_is_resumed(monkeypatch, capsys):
    def interrupted(fit, path):
        save(fit, path)
        if fit.iterations == 1:
            raise KeyboardInterrupt

    save, line = inversion.save_checkpoint, "invert r.sgy v.npy w.npy --spacing 15 --iterations 2"
    run(MODEL)
    monkeypatch.setattr(inversion, "save_checkpoint", interrupted)
    assert (run(line), Path("w.npy").exists(), run(line)) == (130, False, 1)
    assert capsys.readouterr().err.count("--resume") == 2
    assert run(f"{line} --resume") == 0
    assert "in 2 iterations" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("locate r.sgy v.npy", "--spacing"),
        ("locate r.sgy v.npy --spacing 5", "outside the model"),
        ("locate r.sgy km.npy --spacing 15", "km/s"),
        ("locate r.sgy v.npy --spacing 15 --groups 1", "groups"),
        ("locate r.sgy v.npy --spacing 15 --memory 1MiB", "would need"),
        ("invert r.sgy v.npy v.npy --spacing 15 --overwrite", "destroy"),
        ("image r.sgy v.npy km.npy --spacing 15", "already exists"),
        ("model v.npy x.sgy --spacing 15 --receiver-step 60 --sources 1,2", "frequency"),
    ],
)
def test_mistakes_are_named(line, words, capsys):
    np.save("km.npy", UNIFORM.velocity / 1000)
    run(MODEL)
    assert run(line) != 0
    assert words in capsys.readouterr().err


def test_noise_is_reported_as_no_event(capsys):
    np.save("n.npy", np.random.default_rng(0).normal(size=(4, 400)))
    Path("r.csv").write_text("x,z\n0,0\n300,0\n600,0\n900,0\n")
    assert run("locate n.npy v.npy e.csv --spacing 15 --step 2 --receivers r.csv") == 0
    assert "Warning: The records show no confident event" in capsys.readouterr().err
    assert Path("e.csv").read_text().endswith(",no\n")


def test_the_examples_in_the_manual_run():
    page = (Path(__file__).parents[3] / "docs" / "passive.md").read_text(encoding="utf-8")
    commands, script = re.findall(r"^```(?:sh|python)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    for line in commands.replace("\\\n", "").splitlines():
        assert run(line.removeprefix("seisvoice passive ")) == 0
    Path("example.py").write_text(script, encoding="utf-8")
    (event,) = runpy.run_path("example.py")["catalogue"]
    assert error(event, (1390, 640)) < 60
