"""Bytes to text and back: compression, encodings, and writing a file whole or not at all."""

from __future__ import annotations

import io
import math
import os
import re
import stat
import sys
from contextlib import suppress
from importlib import import_module
from typing import BinaryIO

from charset_normalizer import from_bytes

from maxrpc_plugin._basics import Deadline, OutOfTime

from ..system import replace_file
from .errors import FileError

MOST_BYTES = 2**30
STANDARD_OUTPUT = 1
_BYTES_IN_A_PIECE, _MOST_LINKS = 2**20, 40
_BYTES_PACKED_WELL_IN_A_SECOND = 500_000
_MODULE_BY_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma", b"\x5d\0\0": "lzma"}
_ENCODINGS = ["ascii", "utf_8", "cp1252", "latin_1"]
_ENCODINGS += [f"utf_{bits}{order}" for bits in (16, 32) for order in ("", "_le", "_be")]
_DECLARED_ENCODING = r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']"""


def display_name(path: str) -> str:
    return "<stdin>" if path == "-" else path


def read_text(path: str) -> str:
    """The text of a file, or of standard input for "-". Compression is told by content."""
    name = display_name(path)
    try:
        if path == "-":
            data = _read_within_limit(sys.stdin.buffer, name)
        else:
            with open(path, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, name)
                data = _read_within_limit(file, name)
    except OSError as error:
        raise FileError(name, None, f"cannot read it: {error.strerror or error}") from None
    return _decode(_unpack(data, name))


def _read_within_limit(stream: BinaryIO, name: str) -> bytes:
    """In pieces, since `read` reserves all that it is allowed to read."""
    pieces, size = [], 0
    while piece := stream.read(_BYTES_IN_A_PIECE):
        _check_size(size := size + len(piece), name)
        pieces.append(piece)
    return b"".join(pieces)


def check_writable(path: str) -> None:
    """Raises what `write_text` is sure to, before the work of making the text."""
    try:
        problem = _obstacle(path)
    except OSError as error:
        problem = error.strerror or str(error)
    if problem:
        raise FileError(path, None, f"cannot write it: {problem}")


def _obstacle(path: str) -> str:
    if (descriptor := descriptor_of(path)) is not None:
        os.fstat(descriptor)
        return ""
    if os.path.basename(path) in ("", ".", "..") or os.path.isdir(path):
        return "it names a folder, and not a file"
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(mode := os.stat(path).st_mode):
            return ""
        # Replacing a file needs no leave to write to it, and the superuser always has that.
        if not (os.access(path, os.W_OK) and mode & 0o222):
            return "it is read-only"
    if not os.path.isdir(folder := os.path.dirname(os.path.realpath(path))):
        return "its folder does not exist"
    try:  # Only trying tells whether the folder takes files.
        open(draft := _draft_in(folder), "xb").close()
    except OSError as error:
        return f"its folder takes no new file ({error.strerror})"
    os.unlink(draft)
    return ""


def is_the_same_file(path: str, other: str) -> bool:
    """Names that differ in case may be one file, but that shows only once it exists."""
    with suppress(OSError):
        return os.path.samefile(path, other)
    return os.path.normcase(os.path.realpath(path)) == os.path.normcase(os.path.realpath(other))


def descriptor_of(path: str) -> int | None:
    """The open file that a name such as "-", /dev/stdout or /dev/fd/3 stands for."""
    if path == "-":
        return STANDARD_OUTPUT
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def write_text(path: str, text: str, deadline: Deadline | None = None) -> None:
    """Writes UTF-8, compressed if the suffix says so. Only a plain file is replaced."""
    check_writable(path)
    try:
        data = _pack(text.encode("utf-8", "replace"), path, (deadline or Deadline(None)).moved(0.9))
    except OutOfTime:
        raise FileError(path, None, "the time limit left no time to compress it") from None
    if (descriptor := descriptor_of(path)) == STANDARD_OUTPUT:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        return
    try:
        if descriptor is not None or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise FileError(path, None, f"cannot write it: {error.strerror or error}") from None


def _draft_in(folder: str) -> str:
    return os.path.join(folder, f".maxrpc-{os.urandom(6).hex()}.tmp")


def _replace(path: str, data: bytes) -> None:
    draft = _draft_in(os.path.dirname(path))
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(path).st_mode)
        replace_file(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _check_size(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise FileError(name, None, f"it is over the limit of {MOST_BYTES >> 20:,} MiB unpacked")


def _unpack(data: bytes, name: str) -> bytes:
    module = next((m for magic, m in _MODULE_BY_MAGIC.items() if data.startswith(magic)), None)
    if module is None:
        if data.startswith((b"PK\3\4", b"\x28\xb5\x2f\xfd")):
            raise FileError(name, None, "zip and zstd are not read; use lzma, xz, gzip or bzip2")
        return data
    chunks: list[bytes] = []
    size = 0
    try:
        with import_module(module).open(io.BytesIO(data)) as stream:
            while size <= MOST_BYTES and (chunk := stream.read(2**22)):
                size += len(chunk)
                # Past a modest size, only measure at first, so that a bomb takes no memory.
                chunks = [*chunks, chunk] if size <= 2**26 else []
            if 2**26 < size <= MOST_BYTES:
                stream.seek(0)
                chunks = [stream.read()]
    except MemoryError:
        raise
    except Exception as error:  # Each module has exceptions of its own.
        raise FileError(name, None, f"its {module} data is cut off or damaged: {error}") from None
    _check_size(size, name)
    return b"".join(chunks)


def _pack(data: bytes, path: str, deadline: Deadline) -> bytes:
    suffix = os.path.splitext(path)[1].lower()
    module = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".lzma": "lzma"}.get(suffix)
    if module is None:
        return data
    packer, packed = import_module(module), io.BytesIO()
    level = 1 if len(data) > _BYTES_PACKED_WELL_IN_A_SECOND * deadline.left() else 6
    options = {"preset": level} if module == "lzma" else {"compresslevel": level}
    if suffix == ".lzma":
        options["format"] = packer.FORMAT_ALONE
    with packer.open(packed, "wb", **options) as stream:
        for start in range(0, len(data), 2**18):
            if start:
                deadline.check()
            stream.write(data[start : start + 2**18])
    return packed.getvalue()


def _decode(data: bytes) -> str:
    """It goes by the first bytes, which are markup. Tables look like noise in any encoding."""
    encodings = _ENCODINGS + re.findall(_DECLARED_ENCODING, data[:200].decode("latin-1"))
    matches = from_bytes(data, steps=1, chunk_size=64, threshold=math.inf, cp_isolation=encodings)
    text = str(matches.best())
    # From here on the text is written as UTF-8, whatever it was.
    if (own := re.match(_DECLARED_ENCODING, text)) and own[1].lower() != "utf-8":
        return f"{text[: own.start(1)]}UTF-8{text[own.end(1) :]}"
    return text
