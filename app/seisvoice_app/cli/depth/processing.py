"""The whole workflow, its synthetic line, and the steps that work on shot records."""

from pathlib import Path
from typing import Annotated, Literal

from seisvoice_app.cli.depth.common import (
    Overwrite,
    ShotsIn,
    ShotsOut,
    Unit,
    about,
    check_outputs,
    working,
    wrote,
)
from seisvoice_app.cli.terminal import say

Causal = Annotated[bool, about("The wavelet starts at time zero, as dynamite's.", negative=())]


def synthetic(
    folder: Annotated[Path, about("Where its files go.")],
    /,
    *,
    length: Annotated[float, about("The line's length, in m.")] = 5000,
    seed: Annotated[int, about("Another gives other hills and noise.")] = 0,
    overwrite: Overwrite = False,
) -> None:
    """Make a synthetic line over a thrust sheet, with a workflow file for it."""
    from seisvoice import depth

    with working("Modelling shots") as progress:
        files = depth.make_line(
            folder, length=length, seed=seed, overwrite=overwrite, progress=progress
        )
    wrote(*(folder / file.name for file in files))


def run(
    workflow: Annotated[Path, about("A TOML file, such as `synthetic` writes.")],
    /,
    *,
    overwrite: Overwrite = False,
) -> None:
    """Run the whole workflow, from statics to migration."""
    from seisvoice import depth

    with working(f"Running {workflow.name}") as progress:
        files = depth.run_workflow(workflow, overwrite=overwrite, report=say, progress=progress)
    wrote(*files)


def pick(
    source: ShotsIn,
    target: Annotated[Path, about("A CSV file for the picks.", name="OUT")],
    /,
    *,
    causal: Causal = False,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """Pick first breaks."""
    from seisvoice import depth
    from seisvoice.depth.tables import save_picks

    check_outputs([target], [source], overwrite)
    with working("Picking") as progress:
        shots = depth.open_shots(source, unit=unit)
        picks = depth.pick_first_breaks(shots, causal=causal, progress=progress)
        save_picks(shots, picks, target, overwrite=overwrite)
    wrote(target)


def statics(
    source: ShotsIn,
    target: ShotsOut,
    /,
    *,
    upholes: Annotated[Path | None, about("CSV with x, thickness, weathering, bedrock.")] = None,
    picks: Annotated[Path | None, about("First breaks from `pick`, perhaps edited.")] = None,
    table: Annotated[Path | None, about("A CSV file for every method's statics.")] = None,
    method: Annotated[
        Literal["merged", "field", "refraction", "tomographic"], about("Which to apply.")
    ] = "merged",
    weathering_velocity: Annotated[float | None, about("In m/s, without upholes.")] = None,
    depth: Annotated[float, about("The weathering ends within this many m.")] = 60,
    smoothing: Annotated[float, about("The datum is the ground, smoothed over this, in m.")] = 600,
    max_offset: Annotated[float | None, about("The farthest first break to use, in m.")] = None,
    causal: Causal = False,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """Solve and merge statics, and shift the shots to a floating datum."""
    from seisvoice import depth as steps
    from seisvoice.depth import tables

    check_outputs([target, table], [source, upholes, picks], overwrite)
    with working("Solving statics") as progress:
        shots = steps.open_shots(source, unit=unit)
        holes = tables.read_table(upholes, tables.UPHOLES) if upholes else None
        solved = steps.solve_statics(
            shots,
            tables.open_picks(picks, shots)
            if picks
            else steps.pick_first_breaks(shots, causal=causal),
            upholes=holes,
            weathering_velocity=weathering_velocity,
            depth=depth,
            smoothing=smoothing,
            max_offset=max_offset,
            progress=progress,
        )
    with working(f"Writing {target.name}") as progress:
        steps.apply_statics(
            shots, solved, target, method=method, overwrite=overwrite, progress=progress
        )
        if table:
            tables.save_statics(solved, table, overwrite=overwrite)
    wrote(target, table)


def denoise(
    source: ShotsIn,
    target: ShotsOut,
    /,
    *,
    fan: Annotated[
        list[tuple[float, float]] | None,
        about("Lowest and highest m/s of a noise. Repeatable. Default: 400 1100 and 1100 1700."),
    ] = None,
    rejected: Annotated[Path | None, about("Write what was taken out here.")] = None,
    receivers: Annotated[bool, about("Filter receiver gathers after the shots.")] = True,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """Remove linear noise by f-k fans, over shot and then receiver gathers."""
    from seisvoice import depth
    from seisvoice.depth.noise import FANS

    with working("Filtering") as progress:
        depth.remove_linear_noise(
            depth.open_shots(source, unit=unit),
            target,
            fans=fan or FANS,
            rejected=rejected,
            receivers=receivers,
            overwrite=overwrite,
            progress=progress,
        )
    wrote(target, rejected)


def interpolate(
    source: ShotsIn, target: ShotsOut, /, *, unit: Unit = None, overwrite: Overwrite = False
) -> None:
    """Fill dead and absent traces by F-X prediction."""
    from seisvoice import depth

    with working("Interpolating") as progress:
        shots = depth.open_shots(source, unit=unit)
        count = depth.interpolate_traces(shots, target, overwrite=overwrite, progress=progress)
    say(f"Interpolated {count:,} traces.")
    wrote(target)
