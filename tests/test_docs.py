"""The examples in the docs, run on a small survey with the demo's line numbers."""

import re
import runpy
import shlex
import signal
from pathlib import Path

import numpy as np
import pytest

import seisvoice as sv
from seismics import noisy
from seisvoice.engine import registry
from seisvoice_app.cli.main import main

DOCS = Path(__file__).parents[1] / "docs"


def examples(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    return "\n".join(blocks)


def run_python(page):
    Path("example.py").write_text(examples(page, "python"), encoding="utf-8")
    return runpy.run_path("example.py", run_name="example")


@pytest.fixture(autouse=True)
def cube(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cube = noisy((14, 16, 70))
    np.save("cube.npy", cube)
    numbers = {"inline_first": 1088, "crossline_first": 2142, "z_first": 1120}
    sv.save(sv.from_array(cube, z_step=4, **numbers), "survey.sgy")
    handler = signal.getsignal(signal.SIGTERM)
    yield cube
    signal.signal(signal.SIGTERM, handler)


def test_the_commands_do_what_their_page_says():
    for line in filter(None, examples("commands.md", "sh").replace("\\\n", "").splitlines()):
        program, *arguments = shlex.split(line)
        assert (program, main(arguments)) == ("seisvoice", 0), line
    np.testing.assert_array_equal(sv.open("again.sgy").read(), sv.open("coherence.sgy").read())
    assert sv.open("part.zarr").shape == (11, 16, 31)
    assert sv.open("cube.sgy").grid.placement == sv.Placement((605000, 6073000), (-7, 24), (24, 7))


def test_the_scripting_page_runs_and_its_assertions_hold(cube):
    np.testing.assert_array_equal(run_python("python.md")["section"], cube[8])


def test_the_example_attribute_gets_a_command(cube, monkeypatch):
    monkeypatch.setattr(registry, "_attributes", registry.attributes())
    run_python("architecture.md")
    assert main(["compute", "vertical-change", "survey.sgy", "out.npy", "--lag", "16"]) == 0
    np.testing.assert_array_equal(np.load("out.npy")[..., 2:-2], cube[..., 4:] - cube[..., :-4])
