"""Outputs are written beside their target, and renamed when complete."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from seisvoice.errors import WriteError

_REMEDIES = {
    errno.ENOSPC: "Free some space, or choose another disk.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
}


@contextmanager
def writing(target: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """An empty temporary file, which becomes `target` if the block ends without an exception."""
    with writing_all([target], overwrite=overwrite) as (temporary,):
        yield temporary


@contextmanager
def writing_all(
    targets: Sequence[Path], *, overwrite: bool = False, folders: bool = False
) -> Iterator[list[Path]]:
    """Temporary files, or folders, of which either all become `targets` or none does.

    The targets are checked on entry. An `OSError` in the block becomes a `WriteError`.
    """
    temporaries: list[Path] = []
    try:
        # A link keeps pointing at the new file.
        real = [Path(os.path.realpath(target)) for target in targets]
        for target in real:
            _check(target, overwrite, folders)
            temporaries.append(_beside(target, "part"))
            if folders:
                temporaries[-1].mkdir()
            else:
                temporaries[-1].touch(exist_ok=False)
        yield list(temporaries)
        for temporary, target in zip(temporaries, real, strict=True):
            _flush(temporary)
            _check(target, overwrite, folders)
        _rename_all(temporaries, real)
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose a folder that you may write to.")
        cause = error.strerror or error
        raise WriteError(f"Cannot write {targets[0]}: {cause}. {remedy}") from error
    finally:
        for temporary in temporaries:
            _remove(temporary)


def check_space(target: Path, size: int) -> None:
    """Refuse at once an output that cannot fit, and not after an hour of computing."""
    usage = shutil.disk_usage(target.parent)
    # Some network drives report no size at all.
    if usage.total and size > usage.free:
        raise WriteError(
            f"The output needs {size / 2**30:.2f} GiB, but {target.parent} has "
            f"{usage.free / 2**30:.2f} GiB free. {_REMEDIES[errno.ENOSPC]}"
        )


def _check(target: Path, overwrite: bool, folder: bool) -> None:
    if not target.parent.is_dir():
        raise WriteError(
            f"Cannot write {target.name}: there is no folder {target.parent}. "
            "Create it, or choose another."
        )
    if not target.exists():
        return
    if not (target.is_dir() if folder else target.is_file()):
        kind = "a folder" if target.is_dir() else "a file" if target.is_file() else "a device"
        raise WriteError(f"Cannot write {target}: it is {kind}. Choose another name.")
    if not overwrite:
        raise WriteError(
            f"{target} already exists. Choose another name, or give overwrite (--overwrite)."
        )
    # A rename would go through, but the file was protected on purpose.
    if not os.access(target, os.W_OK):
        raise WriteError(f"{target} is read-only. Choose another name, or make it writable.")


def _beside(target: Path, ending: str) -> Path:
    return target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.{ending}")


def _flush(path: Path) -> None:
    """Without this, a power cut could leave the new name on a file with no contents."""
    if path.is_file():
        with path.open("r+b") as file:
            os.fsync(file.fileno())


def _rename_all(temporaries: list[Path], targets: list[Path]) -> None:
    if len(targets) == 1 and temporaries[0].is_file():
        temporaries[0].replace(targets[0])
        return
    # Neither several files nor a folder can be replaced in one step, so the old ones step aside.
    aside = {target: _beside(target, "old") for target in targets if target.exists()}
    done: list[tuple[Path, Path]] = []
    try:
        for old, new in [*aside.items(), *zip(temporaries, targets, strict=True)]:
            old.replace(new)
            done.append((old, new))
    except BaseException:
        for old, new in reversed(done):
            new.replace(old)
        raise
    for path in aside.values():
        _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
