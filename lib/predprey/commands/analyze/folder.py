"""The output folder: no file but the command's own is replaced, and none is left half written.

A manifest lists the checksum of each file written. A file that is not listed, or no longer has
its checksum, belongs to the user.
"""

import hashlib
import json
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from predprey.commands.signals import signals_held
from predprey.errors import InputError

MANIFEST = ".predprey-analyze.json"


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Raise :class:`InputError` unless files of these names may be written in ``folder``."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"--out: {nearest} is a file; name a folder")
    ours = _own_files(folder)
    for path in (folder / name for name in names if name not in ours):
        if path.exists() or path.is_symlink():
            raise InputError(_theirs(path))


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make ``files`` the command's output in ``folder``, in place of that of an earlier run."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".predprey-", dir=folder) as temporary:
        drafts = Path(temporary)
        for name, data in files.items():
            (drafts / name).write_bytes(data)
        check_folder(folder, files)
        old, new = _own_files(folder), {name: _checksum(data) for name, data in files.items()}
        # The manifest covers both runs, so that even a power cut leaves no file unaccounted for.
        listing = {"files": sorted({*old.items(), *new.items()})}
        (drafts / MANIFEST).write_text(json.dumps(listing), encoding="utf-8")
        with signals_held():
            for name in (MANIFEST, *files):
                (drafts / name).replace(folder / name)
            for name in old.keys() - new.keys():
                (folder / name).unlink()


def _theirs(path: Path) -> str:
    return (
        f"--out: {path} was not written by this command, or has been changed since; "
        "move it, or choose another folder. Nothing was written"
    )


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _own_files(folder: Path) -> dict[str, str]:
    """The checksum of each file that an earlier run wrote and that nobody has changed."""
    manifest = folder / MANIFEST
    if not manifest.exists():
        return {}
    try:
        listed = {(name, checksum) for name, checksum in json.loads(manifest.read_bytes())["files"]}
    except (ValueError, KeyError, TypeError):
        raise InputError(_theirs(manifest)) from None
    names = {name for name, _ in listed}
    present = (
        p for p in folder.iterdir() if p.name in names and p.is_file() and not p.is_symlink()
    )
    return dict(listed & {(path.name, _checksum(path.read_bytes())) for path in present})
