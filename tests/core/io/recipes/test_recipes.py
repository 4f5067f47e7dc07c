import re
from pathlib import Path

import numpy as np
import pytest
import segyio

import seisvoice as sv
from seismics import noisy, volume
from seisvoice.io.recipes.reading import read_recipe, ready_made
from seisvoice_app.cli.main import main

SAMPLE = Path(__file__).with_name("version-1.toml").read_text()


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data/in.npy", noisy())
    (tmp_path / "recipe.toml").write_text(SAMPLE)
    return tmp_path / "recipe.toml"


def joint_of(survey):
    dip = sv.dip(survey, frequencies=[40, 80.5], kuwahara=True)
    part = survey.crop(inlines=(1, 5))
    return sv.joint_coherence(part, [sv.agc(survey)], dip=dip, window=24, footprint="ellipse")


@pytest.mark.parametrize("run", [sv.run_recipe, lambda path: main(["run", str(path)])])
def test_version_1_writes_its_outputs_beside_itself(recipe, run):
    run(recipe)
    np.testing.assert_array_equal(
        np.load(recipe.with_name("joint.npy")), joint_of(volume(noisy(), z_step=2)).read()
    )
    with segyio.open(recipe.with_name("azimuth.sgy")) as file:
        assert int(file.format) == 1
        np.testing.assert_allclose(
            segyio.tools.cube(file), sv.apply_recipe(recipe, step="azimuth").read(), rtol=1e-6
        )


def test_another_survey_takes_the_place_of_the_first_source(recipe):
    other = volume(noisy(seed=1))
    np.testing.assert_array_equal(sv.apply_recipe(recipe, other).read(), joint_of(other).read())


def test_a_saved_recipe_and_a_sidecar_make_the_same_volume_after_a_move(recipe, tmp_path_factory):
    result = sv.apply_recipe(recipe)
    expected = result.read()
    sv.save_recipe(result, recipe.with_name("saved.toml"))
    sv.save(result, recipe.with_name("out.npy"))
    moved = recipe.parent.rename(tmp_path_factory.mktemp("elsewhere") / "moved")
    np.testing.assert_array_equal(sv.apply_recipe(moved / "saved.toml").read(), expected)
    (moved / "out.npy").unlink()
    assert main(["run", str(moved / "out.npy.toml"), "--overwrite"]) == 0
    np.testing.assert_array_equal(np.load(moved / "out.npy"), expected)


def test_no_output_is_written_while_a_later_one_is_in_the_way(recipe):
    recipe.with_name("azimuth.sgy").write_text("mine")
    with pytest.raises(sv.WriteError, match="overwrite"):
        sv.run_recipe(recipe)
    assert not recipe.with_name("joint.npy").exists()


@pytest.mark.parametrize("name", ready_made())
def test_every_step_of_a_ready_made_recipe_runs_on_a_line_and_from_the_command(name, recipe):
    for step in read_recipe(name).steps:
        assert np.isfinite(
            sv.apply_recipe(name, volume(noisy((1, 30, 70))), step=step).read()
        ).all()
    source, target = recipe.parent / "data/in.npy", recipe.with_name("out.npy")
    assert main(["run", name, str(source), str(target)]) == 0
    np.testing.assert_array_equal(np.load(target), sv.apply_recipe(name, sv.open(source)).read())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recipe_saved_by_a_windows_editor_reads_the_same(recipe, encoding):
    before = read_recipe(recipe)
    recipe.write_bytes(SAMPLE.replace("\n", "\r\n").encode(encoding))
    assert read_recipe(recipe) == before


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "version 2.*Update Seisvoice"),
        ("version = 1", "", "version is missing"),
        ("window = 24", "windw = 24", "step 'joint': parameters.windw .*Did you mean window"),
        ("window = 24", "window = -1", "step 'joint': window must be more than 0"),
        ("80.5", "400", "step 'dip': 400 Hz is not below the Nyquist"),
        ('"agc"', '"agk"', "step 'loud': There is no operation 'agk'. Did you mean agc"),
        ('dip = "dip" }', 'dip = "dipp" }', "step 'joint': inputs.dip is 'dipp'"),
        ('others = ["loud"], ', "", "step 'joint': inputs.others is missing"),
        (
            "window = 24",
            'dip = "dip"',
            "step 'joint': dip names a step, so it belongs under inputs",
        ),
        ('{ volume = "survey" }', '{ volume = "joint" }', "circle"),
        ("data/in.npy", "data/gone.npy", "step 'survey': .*gone.npy"),
        ('path = "data/in.npy", ', "", "step 'survey': It names no file"),
        ('"azimuth" }', '"strike" }', "step 'azimuth': .*no component 'strike'"),
        ('"ibm"', '"cray"', "output 2: sample_format must be one of"),
        ('"azimuth.sgy"', '"joint.npy"', "Two outputs"),
        ("title =", "tilte =", "Did you mean title"),
        ("[steps.part]", "[steps.part", "not valid TOML.*line"),
    ],
)
def test_a_mistake_is_named_by_its_step_and_key(recipe, old, new, words):
    assert old in SAMPLE
    recipe.write_text(SAMPLE.replace(old, new))
    with pytest.raises(sv.SeisvoiceError, match=words):
        sv.run_recipe(recipe)


def test_any_value_of_the_wrong_kind_gets_a_clear_error(recipe):
    values = list(re.finditer(r'(?<== )("[^"]*"|\[[^]]*\]|\{[^}]*\}|\w+)', SAMPLE))
    values += re.finditer(r'(?<== )("[^"]*"|\[[^]]*\]|\w+)', SAMPLE)
    refused = 0
    for value in values:
        for wrong in ("[]", "{}", "[[1]]", "nan", "1979-05-27", '""', "true", '"\\u0000"'):
            recipe.write_text(SAMPLE[: value.start()] + wrong + SAMPLE[value.end() :])
            try:
                read_recipe(recipe)
            except sv.SeisvoiceError:
                refused += 1
    assert refused > 6 * len(values)


def test_a_recipe_in_a_linked_folder_finds_its_survey(tmp_path):
    (tmp_path / "disk/results").mkdir(parents=True)
    (tmp_path / "results").symlink_to(tmp_path / "disk/results")
    source = sv.save(sv.from_array(np.ones((2, 2, 5)), z_step=4), tmp_path / "survey.npy")[0]
    sv.save_recipe(sv.open(source), tmp_path / "results/steps.toml")
    assert sv.apply_recipe(tmp_path / "results/steps.toml").path.samefile(source)
