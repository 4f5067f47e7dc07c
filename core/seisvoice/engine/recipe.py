"""Recipes: the steps that made a volume, as plain data that TOML and JSON can hold."""

import os
from pathlib import Path
from typing import Any

from seisvoice.engine.volume import Volume

RECIPE_VERSION = 1


def recipe_of(volume: Volume, folder: Path) -> dict[str, Any]:
    """The recipe for `volume`, inputs first, with paths relative to `folder`.

    Each step has an `operation`, its `parameters`, and `inputs` that name earlier steps.
    `result` names the step that is `volume`.
    """
    steps: dict[str, dict[str, Any]] = {}
    names: dict[int, str] = {}

    def add(current: Volume) -> str:
        step = current._step
        if id(step) not in names:
            inputs = {
                role: add(source) if isinstance(source, Volume) else [add(one) for one in source]
                for role, source in step.inputs.items()
            }
            parameters = {key: _plain(value, folder) for key, value in step.parameters.items()}
            twins = sum(other["operation"] == step.operation for other in steps.values())
            name = names[id(step)] = f"{step.operation}-{twins + 1}" if twins else step.operation
            tables = {"inputs": inputs, "parameters": parameters}
            steps[name] = {"operation": step.operation} | {k: v for k, v in tables.items() if v}
        return names[id(step)]

    return {"version": RECIPE_VERSION, "result": add(volume), "steps": steps}


def _plain(value: Any, folder: Path) -> Any:
    if isinstance(value, tuple | list):
        return [_plain(item, folder) for item in value]
    if isinstance(value, Path):
        try:
            return Path(os.path.relpath(value, folder)).as_posix()
        except ValueError:  # Windows has no relative path from one drive to another.
            return value.as_posix()
    return value
