r"""
The state of a reflection search, and its file

The manual's page on clusters describes the format.
"""

from __future__ import annotations

import hashlib
import json
import os
from dataclasses import dataclass, field
from typing import Any

from ..curves.fields import Element, element_from_json, element_to_json, field_to_json
from ..files import (
    check_format,
    read_entry,
    read_integer,
    read_json,
    read_list,
    shorten,
    write_json,
)
from ..native.subtrees import Walk

VERSION = 1
MAX_BYTES = 1 << 26


@dataclass
class Checkpoint:
    r"""
    The walks found from ``j``, and the progress toward the next one.

    In the tree of that ``height``, the first ``searched`` leaves are ruled out. A height of
    0 says that no tree is begun. The vertices of the ``walks`` are given by their coordinates.

    Writing makes no Sage object, because it also happens after Ctrl-C: while that exception
    lives, cysignals may collect all garbage each time a Sage integer is freed.

    EXAMPLES::

        sage: from sage_cycles.graph.checkpoint import Checkpoint
        sage: Checkpoint(GF(103^2)(80), 2, seed=7).walks
        []
    """

    j: Element
    ell: int
    seed: int
    walks: list[Walk] = field(default_factory=list)
    height: int = 0
    searched: int = 0

    def __post_init__(self) -> None:
        self._curve = {**field_to_json(self.j.parent()), "j": element_to_json(self.j)}

    def _to_json(self) -> dict[str, Any]:
        data = {
            "format": "sage_cycles checkpoint",
            "version": VERSION,
            **self._curve,
            "ell": int(self.ell),
            "seed": str(self.seed),
            "walks": [[[str(a), str(b)] for a, b in walk] for walk in self.walks],
            "height": int(self.height),
            "searched": str(self.searched),
        }
        text = json.dumps(data, sort_keys=True, separators=(",", ":"))
        return {**data, "sha256": hashlib.sha256(text.encode()).hexdigest()}

    def write(self, file: str) -> None:
        r"""
        Replace ``file`` by this state, atomically.

        EXAMPLES::

            sage: from sage_cycles.graph.checkpoint import Checkpoint
            sage: name = tmp_filename(ext=".json")
            sage: Checkpoint(GF(103^2)(80), 2, seed=7).write(name)
            sage: '"seed": "7"' in open(name).read()
            True
        """
        write_json(file, self._to_json())


def unusable(file: str, reason: object) -> ValueError:
    r"""
    Return the error that reports a checkpoint from which a search cannot resume.

    EXAMPLES::

        sage: from sage_cycles.graph.checkpoint import unusable
        sage: unusable("run.json", "is damaged")
        ValueError('the checkpoint run.json is damaged; it was left untouched: name another file or delete it')
    """
    return ValueError(
        f"the checkpoint {file} {reason}; it was left untouched: name another file or delete it"
    )


def read_checkpoint(file: str, j: Element, ell: int, seed: int | None) -> Checkpoint | None:
    r"""
    Return the state in ``file``, or ``None`` if the file is missing or empty.

    It must belong to ``j``, ``ell`` and, unless that is ``None``, ``seed``. The caller checks
    that the walks lie in the graph.

    EXAMPLES::

        sage: from sage_cycles.graph.checkpoint import Checkpoint, read_checkpoint
        sage: j, name = GF(103^2)(80), tmp_filename(ext=".json")
        sage: Checkpoint(j, 2, seed=7).write(name)
        sage: read_checkpoint(name, j, 2, None).seed
        7
        sage: read_checkpoint(name, j, 3, None)
        Traceback (most recent call last):
        ...
        ValueError: the checkpoint ... belongs to a search with ell = 2, not 3; it was left untouched...
    """
    if not os.path.exists(file) or os.path.getsize(file) == 0:
        return None
    try:
        data = read_json(file, MAX_BYTES)
        check_format(data, "checkpoint", VERSION)
        mismatch = _mismatch(data, j, ell, seed)
        if mismatch is None:
            return _parse(data, j, ell)
    except ValueError as error:
        raise unusable(file, f"is damaged or not a checkpoint ({error})") from None
    raise unusable(file, f"belongs to {mismatch}")


def _entry(data: Any, key: str) -> Any:
    return read_entry(data, key, "the checkpoint")


def _integer(data: Any, key: str) -> int:
    return read_integer(_entry(data, key), f'"{key}"')


def _mismatch(data: Any, j: Element, ell: int, seed: int | None) -> str | None:
    """Describe the search to which the data belong, if it is not the given one."""
    base = j.parent()
    if (p := _integer(data, "p")) != base.characteristic():
        return f"another curve, with p = {shorten(p)}"
    modulus = read_list(_entry(data, "modulus"), "the modulus", 3)
    if [read_integer(c, "a modulus coefficient") for c in modulus] != base.modulus().list():
        return f"a curve over another presentation of the field, with modulus {shorten(modulus)}"
    if (start := element_from_json(base, _entry(data, "j"), "j")) != j:
        return f"another curve, with j = {shorten(start)}"
    for key, wanted in ("ell", ell), ("seed", seed):
        if wanted is not None and (found := _integer(data, key)) != wanted:
            return f"a search with {key} = {shorten(found)}, not {shorten(wanted)}"
    return None


def _parse(data: Any, j: Element, ell: int) -> Checkpoint:
    def vertex(value: Any) -> tuple[int, int]:
        a, b = (read_integer(c, "a coordinate") for c in read_list(value, "a vertex", 2))
        return a, b

    walks = [
        tuple(map(vertex, read_list(walk, "a walk")))
        for walk in read_list(_entry(data, "walks"), '"walks"')
    ]
    seed, height, searched = (_integer(data, key) for key in ("seed", "height", "searched"))
    state = Checkpoint(j, ell, seed, walks, height, searched)
    if _entry(data, "sha256") != state._to_json()["sha256"]:
        raise ValueError("its contents do not match its checksum")
    if not (0 <= height <= 256 and 0 <= searched <= ell**height):
        raise ValueError(f"no tree of height {shorten(height)} has leaf {shorten(searched)}")
    return state
