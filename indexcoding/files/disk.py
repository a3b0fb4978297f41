"""The one place where files are read, decoded and written."""

import codecs
import gc
import gzip
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from shuffle_to_graph.errors import InputError, LimitError

PathLike = str | os.PathLike[str]

# Files are read whole, and decoding makes a copy or two.
MAX_FILE_BYTES = 64 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


@contextmanager
def without_collection() -> Iterator[None]:
    """Parsing makes many small objects and no cycles; collecting meanwhile can triple its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_text(path: PathLike) -> str:
    """A file's text, gunzipped if need be, with ``\\n`` ending its lines."""
    try:
        with Path(path).open("rb") as raw:
            compressed = raw.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=raw) if compressed else raw).read(MAX_FILE_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"The gzip data is damaged ({error}). Copy the file again.") from None
    except IsADirectoryError:
        raise InputError("It is a folder. Name one of its files.") from None
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}. Check the path.") from None
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(
            f"Too large: the limit is {MAX_FILE_BYTES // 2**20} MB of text, after any gzip is "
            "unpacked. Use a smaller file."
        )
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("This is not a text file. Save it as text, in UTF-8.")
    if not text.strip():
        raise InputError("The file is empty. Check the path.")
    return text


def _decode(data: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    try:
        return data.decode(encodings[0]) if encodings else _utf8_or_windows(data)
    except UnicodeDecodeError:
        raise InputError(
            f"The text is not valid {encodings[0].upper()}. Save it again as UTF-8."
        ) from None


def _utf8_or_windows(data: bytes) -> str:
    """Bytes that are no UTF-8 are read one by one, so a name pasted from elsewhere still matches.

    Only names can hold letters beyond ASCII, so a wrong code page cannot change a result.
    """
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_WINDOWS)


def check_writable(path: PathLike) -> None:
    """Refuse a bad output path before any work is done for it."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is not a regular file. Give a file name.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only. Choose another one.")


def check_folder(path: PathLike) -> None:
    """Refuse a folder that could not be made or written to, before any work is done for it."""
    try:
        existing = next(p for p in (Path(path), *Path(path).absolute().parents) if p.exists())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None
    if not existing.is_dir():
        raise InputError(f"Cannot write into {path}: {existing} is a file. Give a folder.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"Cannot write into {path}: it is read-only. Choose another folder.")


def make_folder(path: PathLike) -> Path:
    """The folder, made if need be."""
    check_folder(path)
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {path}: {error.strerror}. Choose another path.") from None
    return Path(path)


def check_suffix(path: PathLike, suffixes: Sequence[str]) -> str:
    """The suffix of a writable path, in lower case, if it is one of these."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(
            f"Cannot write {path} in that format. End the name in {', '.join(suffixes)}."
        )
    check_writable(path)
    return suffix


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    check_writable(path)
    target = Path(path).resolve()
    temporary = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Nothing was changed.") from None
    finally:
        temporary.unlink(missing_ok=True)
