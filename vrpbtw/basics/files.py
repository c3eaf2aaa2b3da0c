"""Writing to a path, whole or not at all, or to an open file."""

import codecs
import io
import os
import shutil
import uuid
from pathlib import Path
from typing import Any, Final, Literal, Protocol, TypeAlias, TypeGuard, cast

from vrpbtw.basics.errors import FormatError, shown


class Writable(Protocol):
    def write(self, content: Any, /) -> object: ...


PathLike: TypeAlias = str | os.PathLike[str]
Destination: TypeAlias = PathLike | Writable
Suffix: TypeAlias = Literal[".csv", ".geojson", ".html", ".json", ".sol", ".xlsx"]

# What a name promises to whoever opens the file. One that is not here, such as .txt, promises
# nothing.
_WRITER_OF: Final = {
    ".csv": "to_csv",
    ".geojson": "to_geojson",
    ".json": "to_json",
    ".sol": "to_vrplib",
    ".xlsx": "to_xlsx",
    **dict.fromkeys((".html", ".htm"), "to_html"),
    **dict.fromkeys((".png", ".svg", ".pdf", ".jpg", ".jpeg"), "plot"),
}
_NEVER_WRITTEN: Final = frozenset(
    (
        *(".xls", ".xlsm", ".xlsb", ".ods", ".tsv", ".parquet", ".feather", ".doc", ".docx"),
        *(".xml", ".graphml", ".gpx", ".kml", ".kmz", ".shp", ".gpkg", ".vrp", ".tour"),
        *(".yaml", ".yml", ".toml", ".pkl", ".pickle", ".gif", ".gz", ".bz2", ".xz", ".zip"),
    )
)
_ALSO_FITS: Final = {(".html", ".htm"), (".geojson", ".json")}


def is_open_file(destination: Destination) -> TypeGuard[Writable]:
    return hasattr(destination, "write") and not isinstance(destination, os.PathLike)


def check_writable(path: object) -> Path:
    """The file that `path` leads to, once it is seen that it can be written."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise FormatError(
            f"cannot write to {shown(path)}; give a file's path or an open file, "
            "or none to get text"
        )
    try:
        target = Path(path).expanduser().resolve()
        if target.is_dir():
            obstacle = "it is a folder; add a file name"
        elif not target.parent.is_dir():
            obstacle = f"there is no folder {target.parent}; create it, or choose another"
        elif target.exists() and not target.is_file():
            obstacle = "it is not a regular file; choose another"
        elif target.exists() and not os.access(target, os.W_OK):
            obstacle = "it is read-only; choose another"
        else:
            probe = _beside(target)
            probe.touch(exist_ok=False)
            probe.unlink()
            return target
    except (OSError, RuntimeError) as error:
        obstacle = f"{getattr(error, 'strerror', error)}; choose another place"
    raise FormatError(f"cannot write {path}: {obstacle}")


def write_whole(path: Destination, content: bytes) -> None:
    """Replace a path's file in one step, so that a failure leaves what was there before."""
    if is_open_file(path):
        if not _put(path, content):
            raise FormatError(f"{_name_of(path)} takes only text; open it with the mode 'wb'")
        return
    target = check_writable(path)
    draft = _beside(target)
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise FormatError(
            f"cannot write {path}: {error.strerror}; close it in other programs, free some "
            "space, or choose another place"
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def check_suffix(path: Destination, suffix: Suffix) -> None:
    """Refuse a name that promises another format than the one that `suffix` stands for."""
    if is_open_file(path):
        return
    check_writable(path)
    given = Path(cast(PathLike, path)).suffix.lower()
    if given == suffix or (suffix, given) in _ALSO_FITS:
        return
    if given in _WRITER_OF or given in _NEVER_WRITTEN:
        other = f", or use a solution's {_WRITER_OF[given]}" if given in _WRITER_OF else ""
        raise FormatError(
            f"cannot write {path}: {_WRITER_OF[suffix]} does not write {given} files; "
            f"end the name with {suffix}{other}"
        )


def deliver(text: str, path: Destination | None, suffix: Suffix = ".json") -> str | None:
    """How every writer of text ends: the text if there is no path, else the file."""
    if path is None:
        return text
    check_suffix(path, suffix)
    if is_open_file(path):
        # A CSV file may be in any encoding, but a page or JSON would be misread.
        own = getattr(path, "encoding", None) or "utf-8"
        if not (suffix == ".csv" or text.isascii() or codecs.lookup(own).name.startswith("utf-8")):
            raise _not_utf8(path)
        if _put(path, text.encode(errors="backslashreplace").decode()):
            return None
    # Excel reads a file as UTF-8 only if it has a byte-order mark.
    encoding = "utf-8-sig" if suffix == ".csv" else "utf-8"
    write_whole(path, text.encode(encoding, errors="backslashreplace"))
    return None


def _put(file: Writable, content: Any) -> bool:
    """False if the file takes only the other of text and bytes. It is left open."""
    try:
        written: Any = file.write(content)
        # Without a buffer, a pipe or a full disk may take only a part.
        while isinstance(file, io.RawIOBase) and (content := content[written or 0 :]):
            written = file.write(content)
        if hasattr(file, "flush"):
            file.flush()
    except TypeError:
        return False
    except UnicodeError:
        raise _not_utf8(file) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None)
        remedy = "choose another place" if reason else "open it for writing"
        raise FormatError(f"cannot write {_name_of(file)}: {reason or error}; {remedy}") from error
    return True


def _not_utf8(file: Writable) -> FormatError:
    return FormatError(
        f"{_name_of(file)} is open in an encoding that would spoil the text; open it with "
        "encoding='utf-8', or with the mode 'wb'"
    )


def _name_of(file: Writable) -> str:
    return name if isinstance(name := getattr(file, "name", None), str) else "the open file"


def _beside(target: Path) -> Path:
    return target.with_name(f".vrpbtw-{uuid.uuid4().hex}.tmp")
