"""The workflow file. A step runs if its table is there, and keys are the steps' own arguments."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, ValidationInfo

from seisvoice.depth.geometry import Unit
from seisvoice.depth.migration import Method
from seisvoice.errors import ReadError
from seisvoice.io.toml import read_toml

VERSION = 1


def _beside_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = info.context  # type: ignore[assignment]
    return folder / path.as_posix().replace("\\", "/")


Place = Annotated[Path, AfterValidator(_beside_file)]
Positive = Annotated[float, Field(gt=0)] | None
Count = Annotated[int, Field(gt=0, le=100)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these keys that the file sets."""
        return {name: getattr(self, name) for name in names if name in self.model_fields_set}


class StaticsTable(Table):
    picks: Place | None = None
    causal: bool = False
    upholes: Place | None = None
    weathering_velocity: Positive = None
    depth: Positive = None
    smoothing: Positive = None
    max_offset: Positive = None
    method: Literal["merged", "field", "refraction", "tomographic"] = "merged"


class NoiseTable(Table):
    fans: list[tuple[float, float]] | None = None
    receivers: bool = True


class VelocityTable(Table):
    file: Place | None = None
    spacing: Positive = None
    z_spacing: Positive = None
    x_first: float | None = None
    top: float | None = None
    bottom: float | None = None
    slowest: Positive = None
    fastest: Positive = None
    horizons: list[Place] = Field(default_factory=list)
    horizon_unit: Literal["ms", "m"] = "ms"
    replacement: Positive = None
    layers: Count = 5
    coherency: bool = True


class TomographyTable(Table):
    outcrops: Place | None = None
    iterations: Count | None = None
    cell: Positive = None


class MigrationTable(Table):
    methods: list[Method] = Field(default_factory=lambda: ["kirchhoff"])  # type: ignore[arg-type]
    offset_step: Positive = None
    aperture: Positive = None
    angle: Annotated[float, Field(ge=5, le=90)] | None = None
    max_frequency: Positive = None
    anti_alias: bool = True
    compensate: bool = True
    mute: bool = True
    line_source: bool = False


class Workflow(Table):
    version: int
    shots: Place
    unit: Unit | None = None
    results: Place = Field(default=Path("results"), validate_default=True)
    statics: StaticsTable | None = None
    noise: NoiseTable | None = None
    interpolation: Table | None = None
    velocity: VelocityTable | None = None
    tomography: TomographyTable | None = None
    migration: MigrationTable | None = None


def read_workflow(path: Path) -> Workflow:
    document = read_toml(path)
    if "shots" not in document or "version" not in document:
        raise ReadError(f'{path.name} is no depth workflow. One has version = 1 and shots = "…".')
    if str(document["version"]) != str(VERSION):
        raise ReadError(
            f"{path.name} is a workflow of version {document['version']!r}, and this Seisvoice "
            f"reads version {VERSION}. Update Seisvoice."
        )
    try:
        workflow = Workflow.model_validate(document, context=path.parent)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part) for part in first["loc"])
        fault = "there is no such key" if first["type"] == "extra_forbidden" else first["msg"]
        raise ReadError(f"In {path.name}, {key}: {fault}. Correct it, or leave it out.") from None
    if not workflow.velocity and (workflow.tomography or workflow.migration):
        raise ReadError(f"{path.name} needs velocities to migrate. Add a [velocity] table.")
    return workflow
