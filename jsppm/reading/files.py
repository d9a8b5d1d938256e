"""The bytes of a file, within the size limit."""

import os
from pathlib import Path
from typing import TypeGuard

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # how an .xls begins, or a locked .xlsx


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


def is_path(source: object) -> TypeGuard[PathLike]:
    return isinstance(source, str | os.PathLike)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", OLD_WORKBOOK))
