"""Files in and out: within the size limit, and never half written."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]


def read_bytes(path: Path) -> bytes:
    try:
        too_big = path.stat().st_size > MAX_FILE_BYTES
        with path.open("rb") as file:
            data = b"" if too_big else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Give a readable file.") from None
    if too_big or len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB. Split it.")
    if not data.strip():
        raise InputError("the file is empty. Check that it was saved.")
    return data


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a locked workbook. Save it as .xlsx, unlocked.")
    return data.startswith(b"PK\x03\x04")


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
