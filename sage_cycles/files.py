r"""
Reading and writing users' files

Reading is bounded and runs no code. Writing is atomic. Nothing here needs Sage.
"""

from __future__ import annotations

import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Union

FileName = Union[str, "os.PathLike[str]"]

MAX_DEPTH = 16
MAX_DIGITS = 4000

_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)
_INTEGER = re.compile(r"[+-]?[0-9]+")


def shorten(value: object, width: int = 60) -> str:
    r"""
    Return ``repr(value)`` on one line, cut to fit in an error message.

    EXAMPLES::

        sage: from sage_cycles.files import shorten
        sage: shorten(10^100, 12)
        '100000000...'
    """
    try:
        text = " ".join(repr(value).split())
    except (ValueError, RecursionError):  # Python refuses huge integers and deep lists
        text = f"a very large {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."


@contextmanager
def atomic_write(file: FileName) -> Iterator[Path]:
    r"""
    Yield a temporary path that replaces ``file`` once the block has ended without error.

    The temporary path has the suffix of ``file``.

    EXAMPLES::

        sage: from sage_cycles.files import atomic_write
        sage: name = tmp_filename(ext=".txt")
        sage: with atomic_write(name) as path:
        ....:     _ = path.write_text("whole")
        sage: open(name).read()
        'whole'
    """
    target, temporary = Path(os.path.realpath(file)), _temporary_beside(file)
    try:
        yield temporary
        with open(temporary, "rb+") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def check_writable(file: FileName) -> None:
    r"""
    Raise the error that :func:`atomic_write` would, and leave ``file`` as it is.

    EXAMPLES::

        sage: from sage_cycles.files import check_writable
        sage: check_writable(tmp_dir())
        Traceback (most recent call last):
        ...
        ValueError: cannot write ...: it is not a regular file
    """
    _temporary_beside(file).unlink()


def _temporary_beside(file: FileName) -> Path:
    target = Path(os.path.realpath(file))
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {os.fspath(file)}: it is not a regular file")
    temporary = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(file)) from None
    return temporary


def write_json(file: FileName, data: Mapping[str, Any]) -> None:
    r"""
    Write ``data`` atomically, with one key or one long list entry to a line.

    EXAMPLES::

        sage: from sage_cycles.files import write_json
        sage: name = tmp_filename(ext=".json")
        sage: write_json(name, {"p": "103", "j": ["34", "0"]})
        sage: print(open(name).read())
        {
         "p": "103",
         "j": ["34", "0"]
        }
    """
    with atomic_write(file) as path:
        path.write_text(json_text(data) + "\n", encoding="ascii")


def json_text(data: Mapping[str, Any]) -> str:
    r"""
    Return ``data`` as :func:`write_json` lays it out.

    EXAMPLES::

        sage: from sage_cycles.files import json_text
        sage: json_text({"j": ["34", "0"]}).splitlines()
        ['{', ' "j": ["34", "0"]', '}']
    """
    return _layout(data, "")


def _layout(value: Any, margin: str) -> str:
    line, inner = json.dumps(value), margin + " "
    if margin and (len(line) <= 100 or not isinstance(value, (dict, list))):
        return line
    if isinstance(value, list):
        rows, (left, right) = [_layout(entry, inner) for entry in value], "[]"
    else:
        rows = [f"{json.dumps(key)}: {_layout(entry, inner)}" for key, entry in value.items()]
        left, right = "{}"
    return f"{left}\n{inner}" + f",\n{inner}".join(rows) + f"\n{margin}{right}"


def read_json(file: FileName, max_bytes: int) -> Any:
    r"""
    Return the JSON value in ``file``, which may be UTF-8, UTF-16 or UTF-32.

    A file that is too large, too deeply nested or malformed raises :class:`ValueError`.

    EXAMPLES::

        sage: from sage_cycles.files import read_json
        sage: name = tmp_filename(ext=".json")
        sage: with open(name, "w", encoding="utf-16") as stream:
        ....:     _ = stream.write('{"p": 103}')
        sage: read_json(name, 100)
        {'p': 103}
    """
    name = os.fspath(file)
    with open(name, "rb") as stream:
        raw = stream.read(int(max_bytes) + 1)
    if len(raw) > max_bytes:
        raise ValueError(f"{name} is larger than the limit of {max_bytes} bytes")
    try:
        text = raw.decode(json.detect_encoding(raw))
        depth = 0
        for bracket in re.findall(r"[\[\]{}]", _STRING.sub("", text)):
            depth += 1 if bracket in "[{" else -1
            if depth > MAX_DEPTH:
                raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
        return json.loads(
            text, object_pairs_hook=_unique_keys, parse_int=lambda s: read_integer(s, "a number")
        )
    except ValueError as error:
        raise ValueError(f"{name} is not readable JSON: {error}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # With a repeated key, a person and a program could read different values.
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"the key {shorten(key)} occurs twice")
        result[key] = value
    return result


def read_integer(value: Any, what: str) -> int:
    r"""
    Return the integer that a file gives as a number or as a decimal string.

    EXAMPLES::

        sage: from sage_cycles.files import read_integer
        sage: read_integer("-12", "the trace")
        -12
        sage: read_integer("2^5", "the trace")
        Traceback (most recent call last):
        ...
        ValueError: the trace must be an integer, not '2^5'
    """
    if isinstance(value, str) and _INTEGER.fullmatch(value):
        if len(value) <= MAX_DIGITS:
            return int(value)
    elif isinstance(value, bool) or not hasattr(value, "__index__"):
        raise ValueError(f"{what} must be an integer, not {shorten(value)}")
    elif int(value).bit_length() <= MAX_DIGITS * 10 // 3:
        return int(value)
    raise ValueError(f"{what} has more than {MAX_DIGITS} digits")


def read_list(value: Any, what: str, length: int | None = None) -> list[Any]:
    r"""
    Return ``value``, which must be a list, of the given length if there is one.

    EXAMPLES::

        sage: from sage_cycles.files import read_list
        sage: read_list([1, 2, 3], "j", 2)
        Traceback (most recent call last):
        ...
        ValueError: j must have 2 entries, not 3
    """
    if not isinstance(value, (list, tuple)):
        raise ValueError(f"{what} must be a list, not {shorten(value)}")
    if length is not None and len(value) != length:
        raise ValueError(f"{what} must have {length} entries, not {len(value)}")
    return list(value)


def read_entry(data: Any, key: str, what: str) -> Any:
    r"""
    Return ``data[key]``, where ``data`` must be a JSON object with that key.

    EXAMPLES::

        sage: from sage_cycles.files import read_entry
        sage: read_entry({"p": 103}, "j", "the curve")
        Traceback (most recent call last):
        ...
        ValueError: the curve has no entry "j"
    """
    if not isinstance(data, Mapping):
        raise ValueError(f"{what} must be a JSON object, not {shorten(data)}")
    if key not in data:
        raise ValueError(f'{what} has no entry "{key}"')
    return data[key]


def check_limit(value: int, limit: int, what: str, kind: str) -> None:
    r"""
    Check that ``value`` is within the ``limit`` that files of this ``kind`` have for it.

    EXAMPLES::

        sage: from sage_cycles.files import check_limit
        sage: check_limit(211, 200, "ell", "certificate")
        Traceback (most recent call last):
        ...
        ValueError: ell is 211, past the limit of 200 for a certificate
    """
    if value > limit:
        raise ValueError(f"{what} is {shorten(value)}, past the limit of {limit} for a {kind}")


def check_format(data: Any, kind: str, version: int) -> None:
    r"""
    Check that ``data`` declares the format ``"sage_cycles <kind>"`` in the given version.

    EXAMPLES::

        sage: from sage_cycles.files import check_format
        sage: check_format({"format": "sage_cycles chain", "version": 2}, "chain", 1)
        Traceback (most recent call last):
        ...
        ValueError: the chain has format version 2, and this sage_cycles reads version 1
    """
    declared = read_entry(data, "format", f"the {kind}")
    if declared != f"sage_cycles {kind}":
        raise ValueError(f"the format is {shorten(declared)}, not 'sage_cycles {kind}'")
    found = read_integer(read_entry(data, "version", f"the {kind}"), "the format version")
    if found != version:
        raise ValueError(
            f"the {kind} has format version {shorten(found)}, "
            f"and this sage_cycles reads version {version}"
        )
