"""Writing files whole or not at all."""

import os
import shutil
import uuid
from pathlib import Path
from typing import Final, Literal, TypeAlias

from vrpbtw.basics.errors import FormatError, shown

PathLike: TypeAlias = str | os.PathLike[str]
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


def check_writable(path: PathLike) -> Path:
    """The file that `path` leads to, once it is seen that it can be written."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise FormatError(f"cannot write to {shown(path)}; give a file's path, or none to get text")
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


def write_whole(path: PathLike, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves what was there before."""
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


def check_suffix(path: PathLike, suffix: Suffix) -> None:
    """Refuse a name that promises another format than the one that `suffix` stands for."""
    check_writable(path)
    given = Path(path).suffix.lower()
    if given == suffix or (suffix, given) in _ALSO_FITS:
        return
    if given in _WRITER_OF or given in _NEVER_WRITTEN:
        other = f", or use a solution's {_WRITER_OF[given]}" if given in _WRITER_OF else ""
        raise FormatError(
            f"cannot write {path}: {_WRITER_OF[suffix]} does not write {given} files; "
            f"end the name with {suffix}{other}"
        )


def deliver(text: str, path: PathLike | None, suffix: Suffix = ".json") -> str | None:
    """How every writer of text ends: the text if there is no path, else the file."""
    if path is None:
        return text
    check_suffix(path, suffix)
    # Excel reads a file as UTF-8 only if it has a byte-order mark.
    encoding = "utf-8-sig" if suffix == ".csv" else "utf-8"
    write_whole(path, text.encode(encoding, errors="backslashreplace"))
    return None


def _beside(target: Path) -> Path:
    return target.with_name(f".vrpbtw-{uuid.uuid4().hex}.tmp")
