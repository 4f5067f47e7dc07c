"""Velocity building and migration."""

from pathlib import Path
from typing import Annotated, Literal

from seisvoice_app.cli.depth.common import (
    Overwrite,
    SectionOut,
    ShotsIn,
    Unit,
    about,
    check_outputs,
    working,
    wrote,
)
from seisvoice_app.cli.terminal import say

ModelIn = Annotated[Path, about("Interval velocities in m/s, shaped (x, z).", name="VELOCITY")]
Spacing = Annotated[float | None, about("The distance between the model's nodes, in m.")]
ZSpacing = Annotated[float | None, about("The same downward, if it differs.")]
XFirst = Annotated[float | None, about("The x of the model's first trace, in m.")]
Top = Annotated[float | None, about("The elevation of the model's first sample, in m.")]
Horizons = Annotated[list[Path] | None, about("The layers' bases.", consume_multiple=True)]
HorizonUnit = Annotated[Literal["ms", "m"], about("They were picked in time, or in depth.")]
Replacement = Annotated[float | None, about("The m/s above the ground, in time migration.")]


def velocity(
    source: ShotsIn,
    target: SectionOut,
    /,
    *,
    spacing: Spacing = None,
    top: Top = None,
    bottom: Annotated[float | None, about("The elevation of its last sample, in m.")] = None,
    slowest: Annotated[float, about("The least stacking velocity, in m/s.")] = 1800,
    fastest: Annotated[float, about("The greatest.")] = 6500,
    semblance: Annotated[Path | None, about("Write the semblance panels here.")] = None,
    horizons: Horizons = None,
    horizon_unit: HorizonUnit = "ms",
    replacement: Replacement = None,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """A first model: by semblance and Dix, and with horizons then by coherency inversion."""
    from seisvoice import depth
    from seisvoice.depth.layers import open_horizons

    check_outputs([target, semblance], [source], overwrite, sections=True)
    with working("Analysing velocity") as progress:
        shots = depth.open_shots(source, unit=unit)
        model, panels = depth.analyse_velocity(
            shots,
            spacing=spacing,
            top=top,
            bottom=bottom,
            slowest=slowest,
            fastest=fastest,
            progress=progress,
        )
        if horizons:
            bases = open_horizons(horizons, model, horizon_unit)
            layers = depth.layers_of(
                model, shots.geometry.ground(model.x.values), bases, replacement
            )
            layers = depth.invert_coherency(shots, layers, progress=progress)
            model = layers.model
            say(f"The layers have {layers.summary()}.")
        model.save(target, overwrite=overwrite)
        if semblance:
            panels.save(semblance, overwrite=overwrite)
    wrote(target, semblance)


def tomography(
    source: ShotsIn,
    start: ModelIn,
    target: SectionOut,
    /,
    *,
    horizons: Horizons = None,
    horizon_unit: HorizonUnit = "ms",
    replacement: Replacement = None,
    layers: Annotated[int, about("Without horizons, this many layers of equal time.")] = 5,
    outcrops: Annotated[Path | None, about("CSV with x and velocity.")] = None,
    iterations: Annotated[int, about("How often to migrate and update.")] = 8,
    cell: Annotated[float | None, about("The scale of changes along the line, in m.")] = None,
    spacing: Spacing = None,
    z_spacing: ZSpacing = None,
    x_first: XFirst = None,
    top: Top = None,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """Update a model, layer by layer, until its image gathers are flat."""
    from seisvoice import depth
    from seisvoice.depth import tables
    from seisvoice.depth.layers import open_horizons

    check_outputs([target], [source, start], overwrite, sections=True)
    with working("Tomography") as progress:
        shots = depth.open_shots(source, unit=unit)
        model = depth.open_velocity(
            start, shots, spacing=spacing, z_spacing=z_spacing, x_first=x_first, top=top
        )
        bases = open_horizons(horizons or [], model, horizon_unit) or layers
        result = depth.update_layers(
            shots,
            depth.layers_of(model, shots.geometry.ground(model.x.values), bases, replacement),
            outcrops=tables.read_table(outcrops, tables.OUTCROPS) if outcrops else None,
            iterations=iterations,
            cell=cell,
            progress=progress,
        )
        result.layers.model.save(target, overwrite=overwrite)
    say(result.summary())
    wrote(target)


def migrate(
    source: ShotsIn,
    model: ModelIn,
    target: SectionOut,
    /,
    *,
    spacing: Spacing = None,
    method: Annotated[
        Literal["kirchhoff", "one-way", "time"], about("The last is Kirchhoff time migration.")
    ] = "kirchhoff",
    z_spacing: ZSpacing = None,
    x_first: XFirst = None,
    top: Top = None,
    gathers: Annotated[Path | None, about("Also write image gathers here.")] = None,
    offset_step: Annotated[float | None, about("The width of their offset classes, in m.")] = None,
    aperture: Annotated[float | None, about("A trace's reach from its midpoint, in m.")] = None,
    angle: Annotated[float, about("Kirchhoff's widest reflection angle, in degrees.")] = 55,
    max_frequency: Annotated[float | None, about("In Hz. Default: from the records.")] = None,
    anti_alias: Annotated[bool, about("Filter Kirchhoff's steep flanks.")] = True,
    compensate: Annotated[bool, about("Divide the one-way image by its illumination.")] = True,
    mute: Annotated[bool, about("Remove direct waves.")] = True,
    line_source: Annotated[bool, about("The shots are from 2D modelling.", negative=())] = False,
    time_zero: Annotated[float, about("The ms at which the source wavelet is centred.")] = 0,
    replacement: Replacement = None,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """Prestack migration, onto the grid of the velocity model."""
    from seisvoice import depth

    check_outputs([target, gathers], [source, model], overwrite, sections=True)
    with working("Migrating") as progress:
        shots = depth.open_shots(source, unit=unit)
        if gathers and offset_step is None:
            offset_step = 4 * shots.geometry.interval
        image = depth.migrate(
            shots,
            depth.open_velocity(
                model, shots, spacing=spacing, z_spacing=z_spacing, x_first=x_first, top=top
            ),
            method,
            aperture=aperture,
            angle=angle,
            max_frequency=max_frequency,
            offset_step=offset_step if gathers else None,
            anti_alias=anti_alias,
            compensate=compensate,
            mute=mute,
            line_source=line_source,
            time_zero=time_zero,
            replacement=replacement,
            progress=progress,
        )
        image.stack().save(target, overwrite=overwrite)
        if gathers:
            image.save(gathers, overwrite=overwrite)
    wrote(target, gathers)
