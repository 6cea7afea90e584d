"""Where a sweep's functions, arrays and config are kept.

They are full of absolute paths, so they stay out of the results folder, which may be sent
to anyone. That folder only holds their id, and can therefore be moved.
"""

import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ._errors import InputError

# The command takes a folder that has nothing else for an empty one.
ID = Path(".python", "id")
ID_PATTERN = re.compile("[0-9a-f]{16}")
# In a workspace: the results folder that used it last.
USED_BY = "used-by"
# For so long, a workspace waits for its results folder to turn up in another place.
SECONDS_KEPT = 30 * 24 * 3600


def cache() -> Path:
    with suppress(OSError, RuntimeError):
        folder = Path.home() / ".cache" / "ratiolab"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    # Without a home to write to, a later call computes the functions' runs again.
    return Path(tempfile.mkdtemp(prefix="ratiolab-"))


def remove_abandoned(workspaces: Path) -> None:
    for note in workspaces.glob(f"*/{USED_BY}"):
        with suppress(OSError):
            is_old = time.time() - note.stat().st_mtime > SECONDS_KEPT
            if is_old and not Path(note.read_text("utf-8"), ID).exists():
                shutil.rmtree(note.parent)


@contextmanager
def workspace(out: Path) -> Iterator[Path]:
    """The workspace of a results folder. A first call that is refused leaves nothing."""
    id_file, workspaces = out / ID, cache()
    remove_abandoned(workspaces)
    created = [folder for folder in id_file.parents if not folder.exists()]
    is_new = not id_file.exists()
    try:
        if is_new:
            id_file.parent.mkdir(parents=True, exist_ok=True)
            with id_file.open("x") as file:
                file.write(secrets.token_hex(8))
        name = id_file.read_text("utf-8", "replace")
    except OSError as cause:
        raise InputError(f"cannot use {out} as a results folder: {cause}") from None
    if not ID_PATTERN.fullmatch(name):
        raise InputError(f"{id_file} is not ratiolab's; move it, or choose another out")
    folder = workspaces / name
    folder.mkdir(exist_ok=True)
    (folder / USED_BY).write_text(str(out.absolute()), "utf-8")
    try:
        yield folder
    except InputError:
        if is_new and not (out / ".ratiolab-files").exists():
            shutil.rmtree(folder)
            id_file.unlink()
            for empty in created:
                with suppress(OSError):
                    empty.rmdir()
        raise
