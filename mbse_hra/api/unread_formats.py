"""Formats of models that mbse-hra knows and does not read, each with what to give instead."""

from __future__ import annotations

import re
from pathlib import Path

from mbse_hra.foundation.safe_xml import head, root_name

_AS_TEXT = "export the model as SysML v2 text (.sysml)"
_BY_HAND = "model the tasks in SysML v2 text, Cameo or Papyrus"
_GAPHOR = ("a Gaphor model", f"export it as XMI if your Gaphor offers that, or {_BY_HAND}")
_CAPELLA = ("a Capella model", f"export it as SysML with a bridge add-on, or {_BY_HAND}")
_SYSML2_XMI = ("SysML v2 as XMI, as SysON and the pilot implementation save it", _AS_TEXT)
_SYSML2_JSON = ("SysML v2 as JSON, as its API and SysON give it", _AS_TEXT)

BY_SUFFIX = {
    ".gaphor": _GAPHOR,
    **dict.fromkeys((".capella", ".melodymodeller"), _CAPELLA),
    **dict.fromkeys((".sysmlx", ".kermlx"), _SYSML2_XMI),
    ".kerml": ("KerML", "if results depend on it, declare what they need in a .sysml file"),
    **dict.fromkeys(
        (".qea", ".qeax", ".eap", ".eapx", ".feap"),
        ("an Enterprise Architect repository", "export its package as XMI 2.1 or later"),
    ),
    **dict.fromkeys((".rpy", ".rpyx"), ("a Rhapsody project", "export it as XMI 2.1 or later")),
    ".mdj": ("a StarUML project", "export it with StarUML's XMI extension"),
}
_BY_NAMESPACE = {
    r"gaphor\.sourceforge\.net/model|gaphor\.org/model": _GAPHOR,
    r"polarsys\.org/capella": _CAPELLA,
    r"eclipse\.org/syson|omg\.org/spec/(SysML|KerML)/202\d+/?[\"']|omg\.org/spec/SysML/2\.0": _SYSML2_XMI,
}
_TYPED = re.compile(r'"@type"\s*:\s*"[A-Z]')
_SYSML2_KEY = re.compile(r'"(elementId|declaredName|ownedRelationship|owningRelationship)"\s*:')
_SYSON_CLASS = re.compile(r'"eClass"\s*:\s*"sysml:')


def unread_format(path: Path, data: bytes) -> tuple[str, str] | None:
    """The cause and the remedy. The start of the file is enough."""
    text, found = head(data), BY_SUFFIX.get(path.suffix.lower())
    if root := root_name(data):
        declared = " ".join(re.findall(r"""xmlns[:\w.-]*\s*=\s*["'][^"']*["']""", text))
        found = next((f for pattern, f in _BY_NAMESPACE.items() if re.search(pattern, declared)), found)
        found = found or (_SYSML2_XMI if root == "sysml:Namespace" else None)
    elif text.lstrip().startswith(("{", "[")) and (
        (_TYPED.search(text) and _SYSML2_KEY.search(text)) or _SYSON_CLASS.search(text)
    ):
        found = _SYSML2_JSON
    return found and (f"this is {found[0]}, which mbse-hra does not read", found[1])
