"""Writing files so that a crash leaves either the old content or the new."""

import os
import secrets
from pathlib import Path

from fusec.errors import FusecError

PathLike = str | os.PathLike[str]


def file_name(path: object) -> str:
    """A user's path as text. In a notebook, no shell has expanded its `~`."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise FusecError(f"expected the path of a file, not a {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise FusecError(f"{name!r} is not the path of a file")
    return os.path.expanduser(name)


def write_atomically(path: PathLike, content: str | bytes) -> None:
    name = file_name(path)
    _refuse_folder(name)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        given = Path(name)
        if given.is_char_device() or given.is_fifo():  # such as /dev/stdout: not ours to replace
            given.write_bytes(data)
        else:
            _replace(given.resolve(), data)
    except OSError as error:
        raise FusecError(f"cannot write {name}: {error.strerror}") from None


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


def check_output(source: str, output: str) -> None:
    """Refuse, before the work is done, an output that is a folder or would replace the input."""
    _refuse_folder(output)
    if os.path.isfile(source) and os.path.isfile(output) and os.path.samefile(source, output):
        raise FusecError(f"{output} is the input file", help="choose another -o")


def _refuse_folder(name: str) -> None:
    if os.path.isdir(name) or not os.path.basename(name):
        raise FusecError(f"cannot write {name}: it is a folder", help="name a file in it")
