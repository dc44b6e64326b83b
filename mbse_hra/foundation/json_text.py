"""JSON as ``json.dumps`` indents it by two, but from one template for all objects with the same keys."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from json.encoder import encode_basestring
from typing import Any

_WORDS = {None: "null", True: "true", False: "false"}
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
_SCALARS: dict[type, Callable[[Any], str]] = {
    str: encode_basestring,
    int: int.__repr__,
    float: lambda number: repr(number) if number - number == 0 else _encode(number),
    bool: _WORDS.__getitem__,
    type(None): _WORDS.__getitem__,
}


def pieces(document: object) -> Iterator[str]:
    """The text, with each item of the document's own lists apart. Those may be iterators.

    An object stands for its ``to_json()``, which is called once however often the object comes.
    Raises ``ValueError`` for a number that is not finite.
    """
    text = _Writer().text
    if not (isinstance(document, dict) and document):
        yield text(document, "\n")
        return
    for before, (key, value) in zip("{" + "," * len(document), document.items(), strict=False):
        yield f"{before}\n  {_key(key)}: "
        if isinstance(value, list | tuple | Iterator):
            mark = "["
            for item in value:
                yield f"{mark}\n    " + text(item, "\n    ")
                mark = ","
            yield "[]" if mark == "[" else "\n  ]"
        else:
            yield text(value, "\n  ")
    yield "\n}"


class _Writer:
    def __init__(self) -> None:
        self._written: dict[tuple[int, str], tuple[str, object]] = {}
        """With the object, which keeps its id from being used again."""

    def text(self, value: Any, margin: str) -> str:
        if isinstance(value, dict):
            return _template(margin, *value) % tuple(self._texts(value.values(), margin)) if value else "{}"
        if hasattr(value, "to_json"):
            if (known := self._written.get((id(value), margin))) is None:
                known = self._written[id(value), margin] = self.text(value.to_json(), margin), value
            return known[0]
        if isinstance(value, list | tuple):
            return f"[{margin}  {f',{margin}  '.join(self._texts(value, margin))}{margin}]" if value else "[]"
        return _encode(value)

    def _texts(self, items: Iterable[object], margin: str) -> list[str]:
        inner, text, scalars = margin + "  ", self.text, _SCALARS
        return [scalars[type(item)](item) if type(item) in scalars else text(item, inner) for item in items]


@lru_cache(maxsize=1024, typed=True)
def _template(margin: str, *keys: object) -> str:
    lines = (f"{margin}  {_key(key).replace('%', '%%')}: %s" for key in keys)
    return f"{{{','.join(lines)}{margin}}}"


def _key(key: object) -> str:
    return encode_basestring(key if isinstance(key, str) else _encode(key))
