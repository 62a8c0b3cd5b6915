"""Writing files so that a crash leaves either the old content or the new."""

import os
import secrets
from pathlib import Path

from fusec.errors import FusecError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: str | bytes) -> None:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        given = Path(path)
        if given.is_char_device() or given.is_fifo():  # such as /dev/stdout: not ours to replace
            given.write_bytes(data)
        else:
            _replace(given.resolve(), data)
    except OSError as error:
        raise FusecError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.parent / f".fusec-{secrets.token_hex(6)}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def refuse_to_overwrite(source: PathLike, output: PathLike) -> None:
    if os.path.isfile(source) and os.path.isfile(output) and os.path.samefile(source, output):
        raise FusecError(f"{os.fspath(output)} is the input file", help="choose another -o")
