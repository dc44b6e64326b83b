"""Whole new XML documents, and the UML in them as each tool spells it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.xmi import spelling
from mbse_hra.sysml.xmi.spelling import UNWRITABLE, Markup, Style, render

XMI = "http://www.omg.org/spec/XMI/20131001"
ECORE = "http://www.eclipse.org/emf/2002/Ecore"
DEFINITION = "http://www.eclipse.org/uml2/2.0.0/UML"
"""The source of the annotations that tie a Papyrus profile to its definition."""
# UML gives these no default visibility, and Cameo always states one.
_PUBLIC_IN_CAMEO = {"node", "edge", "group", "subpartition", "region", "subvertex", "transition", "trigger"}


class Tool(NamedTuple):
    style: Style
    uml: str
    """The UML namespace."""
    metamodel: str
    primitive_types: str

    def element(
        self,
        tag: str,
        metaclass: str,
        own: str,
        attributes: Mapping[str, str] | None = None,
        children: Iterable[Markup] = (),
        **lists: Sequence[str],
    ) -> Markup:
        """A UML element with lists of references within its file. An empty attribute is left out."""
        given = {"xmi:type": f"uml:{metaclass}", "xmi:id": own, **(attributes or {})}
        if self is CAMEO:
            if tag in _PUBLIC_IN_CAMEO:
                given["visibility"] = "public"
            links = [Markup(name, {"xmi:idref": other}) for name, ids in lists.items() for other in ids]
            children = (*links, *children)
        else:
            given |= {name: " ".join(ids) for name, ids in lists.items()}
        return Markup(tag, {name: value for name, value in given.items() if value}, list(children))

    def external(self, tag: str, metaclass: str, href: str) -> Markup:
        return Markup(
            tag, {"href": href} if self is CAMEO else {"xmi:type": f"uml:{metaclass}", "href": href}
        )

    def documentation(self, own: str, about: str, text: str) -> Markup:
        if self is CAMEO:
            return self.element("ownedComment", "Comment", own, {"body": text}, annotatedElement=[about])
        body = [Markup("body", text=text)]
        return self.element("ownedComment", "Comment", own, children=body, annotatedElement=[about])


CAMEO = Tool(
    spelling.CAMEO,
    "http://www.omg.org/spec/UML/20131001",
    "http://www.omg.org/spec/UML/20131001/UML.xmi",
    "http://www.omg.org/spec/UML/20131001/PrimitiveTypes.xmi",
)
PAPYRUS = Tool(
    spelling.PAPYRUS,
    "http://www.eclipse.org/uml2/5.0.0/UML",
    "pathmap://UML_METAMODELS/UML.metamodel.uml",
    "pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml",
)

# Every native Cameo file starts so, and readers tell the dialect by it.
CAMEO_HEADER = Markup(
    "xmi:Documentation",
    children=(Markup("xmi:exporter", text="MagicDraw UML"), Markup("xmi:exporterVersion", text="2021x")),
)


def document(root: Markup, style: Style, diagnostics: Diagnostics | None = None) -> bytes:
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'.replace('"', style.quote)
    text, replaced = UNWRITABLE.subn("\ufffd", f"{declaration}\n{render(root, style)}\n")
    if replaced and diagnostics is not None:
        cause = f"XML cannot hold the control characters in the model's text ({replaced})"
        diagnostics.warning(Rule.NOT_CARRIED_OVER, None, cause, "each is written as U+FFFD")
    return text.encode()
