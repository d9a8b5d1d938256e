"""Files that are never half written."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from jsppm.model.errors import InputError


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse now what `write_atomically` would refuse after the work is done."""
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path}: this is a folder or a device. Give a file name.")
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise InputError(f"{path}: this is an input file. Write to another name.")
            path.open("ab").close()
        probe = _beside(path)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_atomically(path: Path, data: bytes) -> None:
    draft = _beside(path)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".jsppm-{secrets.token_hex(6)}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    fix = "Create its folder" if isinstance(error, FileNotFoundError) else "Close it if it is open"
    return InputError(f"{path}: cannot be written: {error.strerror}. {fix}, or give another path.")
