"""The whole workflow, from a TOML file."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from seisvoice.depth import tables
from seisvoice.depth.coherency import invert_coherency
from seisvoice.depth.first_breaks import pick_first_breaks
from seisvoice.depth.interpolation import interpolate_traces
from seisvoice.depth.layers import layers_of, open_horizons
from seisvoice.depth.migration import migrate
from seisvoice.depth.models import open_velocity
from seisvoice.depth.noise import remove_linear_noise
from seisvoice.depth.section import Section
from seisvoice.depth.semblance import analyse_velocity
from seisvoice.depth.settings import MigrationTable, VelocityTable, Workflow, read_workflow
from seisvoice.depth.shots import Shots, open_shots
from seisvoice.depth.statics import apply_statics, solve_statics
from seisvoice.depth.tomography import update_layers
from seisvoice.depth.work import Array, File, Job
from seisvoice.engine.jobs import Progress
from seisvoice.errors import WriteError
from seisvoice.io.atomic import writing_all
from seisvoice.io.opening import absolute
from seisvoice.io.source import Source

# Roughly how long each step takes, for the progress bar.
_COSTS = {"statics": 8, "noise": 6, "interpolation": 5, "velocity": 5, "tomography": 15}
_COSTS |= {"kirchhoff": 4, "time": 5, "one-way": 30}


def run_workflow(
    path: File,
    *,
    overwrite: bool = False,
    report: Callable[[str], None] | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> list[Path]:
    """Run the steps that a workflow file names, and list the results.

    `report` is given a sentence as each step ends. The results appear together, or not at all.
    """
    plan = read_workflow(absolute(path))
    targets, inputs = results_of(plan), _inputs(plan)
    for file in inputs:
        Source.at(file)
        if any(target.exists() and target.samefile(file) for target in targets):
            raise WriteError(f"A result would replace {file}. Choose another folder for results.")
    run = _Run(plan, Job(progress, cancel), report or (lambda _: None))
    with staged(plan.results, [target.name for target in targets], overwrite) as folder:
        run.all(folder)
    return [target for target in targets if target.suffix != ".toml"]


def results_of(plan: Workflow) -> list[Path]:
    """Every file that a workflow writes. Sections have a sidecar with their geometry."""
    names = ["first-breaks.csv", "statics.csv"] if plan.statics else []
    names += ["rejected.sgy"] if plan.noise else []
    names += ["processed.sgy"] if plan.statics or plan.noise or plan.interpolation else []
    sections = ["semblance"] if plan.velocity and not plan.velocity.file else []
    sections += ["velocity"] if plan.velocity else []
    if plan.migration:
        for method in dict.fromkeys(plan.migration.methods):
            sections += [method, f"{method}-gathers"] if plan.migration.offset_step else [method]
    names += [f"{name}.sgy{ending}" for name in sections for ending in ("", ".toml")]
    if not names:
        raise WriteError("The workflow has no steps. Add a table such as [statics] or [velocity].")
    return [plan.results / name for name in names]


@contextmanager
def staged(folder: Path, names: list[str], overwrite: bool) -> Iterator[Path]:
    """A scratch folder, whose files of these names move into `folder` if the block completes."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot make {folder}: {error.strerror}. Choose another.") from None
    with (
        writing_all([folder / name for name in names], overwrite=overwrite) as parts,
        TemporaryDirectory(".part", ".", folder) as scratch,
    ):
        yield Path(scratch)
        for name, part in zip(names, parts, strict=True):
            Path(scratch, name).replace(part)


def _inputs(plan: Workflow) -> list[Path]:
    files = [plan.shots, plan.tomography and plan.tomography.outcrops]
    files += [plan.statics.picks, plan.statics.upholes] if plan.statics else []
    files += [plan.velocity.file, *plan.velocity.horizons] if plan.velocity else []
    return [file for file in files if isinstance(file, Path) and not file.is_dir()]


class _Run:
    def __init__(self, plan: Workflow, job: Job, report: Callable[[str], None]) -> None:
        self.plan, self.job, self.report, self.done = plan, job, report, 0.0
        steps = [name for name in _COSTS if getattr(plan, name, None)]
        steps += set(plan.migration.methods) if plan.migration else set()
        self.total = sum(_COSTS[name] for name in steps)
        # Small inputs are read first, so that a slip in one does not end a long run.
        self.shots = open_shots(plan.shots, unit=plan.unit)
        self.upholes = _table(plan.statics.upholes if plan.statics else None, tables.UPHOLES)
        self.outcrops = _table(
            plan.tomography.outcrops if plan.tomography else None, tables.OUTCROPS
        )

    def step(self, name: str, share: float = 1) -> dict[str, Any]:
        start, self.done = self.done, self.done + share * _COSTS[name] / self.total
        return {"progress": self.job.part(start, self.done).report, "cancel": self.job.cancel}

    def all(self, folder: Path) -> None:
        plan = self.plan
        shots = self.process(folder)
        if plan.velocity:
            model = self.velocity(shots, plan.velocity, folder)
            model.save(folder / "velocity.sgy")
            if plan.migration:
                self.migrate(shots, model, plan.migration, plan.velocity.replacement, folder)
        self.job.report(1)

    def process(self, folder: Path) -> Shots:
        """First breaks are picked on the raw shots. Noise is straightest before any statics."""
        plan, shots = self.plan, self.shots
        if table := plan.statics:
            if table.picks:
                picks = tables.open_picks(table.picks, shots)
            else:
                picks = pick_first_breaks(shots, causal=table.causal, **self.step("statics", 0.1))
            options = table.given("weathering_velocity", "depth", "smoothing", "max_offset")
            options |= self.step("statics", 0.8)
            statics = solve_statics(shots, picks, upholes=self.upholes, **options)
            tables.save_picks(shots, picks, folder / "first-breaks.csv")
            tables.save_statics(statics, folder / "statics.csv")
            shifts = statics.shifts["merged"]
            self.report(f"Statics run from {shifts.min():.1f} to {shifts.max():.1f} ms.")
        if plan.noise:
            options = plan.noise.given("fans", "receivers") | self.step("noise")
            target, rejected = folder / "quiet.sgy", folder / "rejected.sgy"
            fans = remove_linear_noise(shots, target, rejected=rejected, **options)
            shots = open_shots(target, unit=plan.unit)
            self.report(f"Took out {', then '.join(f'{a:g} to {b:g}' for a, b in fans)} m/s.")
        if plan.interpolation:
            count = interpolate_traces(shots, folder / "filled.sgy", **self.step("interpolation"))
            shots = open_shots(folder / "filled.sgy", unit=plan.unit)
            self.report(f"Interpolated {count:,} traces.")
        target = folder / "processed.sgy"
        if table:
            apply_statics(shots, statics, target, method=table.method, **self.step("statics", 0.1))
        elif shots is self.shots:
            return shots
        else:
            shots.path.replace(target)
        return open_shots(target, unit=plan.unit)

    def velocity(self, shots: Shots, table: VelocityTable, folder: Path) -> Section:
        job = self.step("velocity", 0.5)
        if table.file:
            options = table.given("spacing", "z_spacing", "x_first", "top")
            model = open_velocity(table.file, shots, **options)
        else:
            options = table.given("spacing", "top", "bottom", "slowest", "fastest")
            model, semblance = analyse_velocity(shots, **options, **job)
            semblance.save(folder / "semblance.sgy")
        horizons = open_horizons(table.horizons, model, table.horizon_unit)
        ground = shots.geometry.ground(model.x.values)
        layers = layers_of(model, ground, horizons or table.layers, table.replacement)
        job = self.step("velocity", 0.5)
        if horizons and table.coherency:
            layers = invert_coherency(shots, layers, **job)
        self.report(f"The first model's layers have {layers.summary()}.")
        if tomography := self.plan.tomography:
            options = tomography.given("iterations", "cell") | self.step("tomography")
            result = update_layers(shots, layers, outcrops=self.outcrops, **options)
            layers = result.layers
            self.report(result.summary())
        return layers.model

    def migrate(
        self, shots: Shots, model: Section, table: MigrationTable, rock: float | None, folder: Path
    ) -> None:
        options = table.given(*(set(MigrationTable.model_fields) - {"methods"}))
        for method in dict.fromkeys(table.methods):
            image = migrate(shots, model, method, replacement=rock, **options, **self.step(method))
            image.stack().save(folder / f"{method}.sgy")
            if image.offsets:
                image.save(folder / f"{method}-gathers.sgy")


def _table(path: Path | None, names: tuple[str, ...]) -> Array | None:
    return tables.read_table(path, names) if path else None
