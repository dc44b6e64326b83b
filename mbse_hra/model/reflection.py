"""How generic code learns about the generated classes, and the base that they share."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self, TypeVar, dataclass_transform

from mbse_hra.foundation.diagnostics import Location

if TYPE_CHECKING:
    from mbse_hra.model.classes import Element

FeatureType = Literal["string", "boolean", "integer", "real", "enum", "reference", "containment"]


class Feature(NamedTuple):
    """An attribute or a reference; on a stereotype, a tag."""

    name: str
    type: FeatureType
    target: str
    """The name of the enumeration or of the class referred to."""
    many: bool
    documentation: str
    declared_by: str
    minimum: float | None = None
    maximum: float | None = None


class ClassInfo(NamedTuple):
    name: str
    parent: str
    abstract: bool
    documentation: str
    features: tuple[Feature, ...]
    """Inherited features first."""
    applies_to: tuple[str, ...] = ()
    """For a stereotype, the kinds of element that it may annotate; ``any`` for all."""
    keyword: str = ""
    """For a stereotype, its SysML v2 ``#keyword``."""
    method: str = ""
    """For an assessment, the name of its method."""

    @property
    def is_stereotype(self) -> bool:
        return bool(self.applies_to) and not self.abstract


class EnumInfo(NamedTuple):
    name: str
    documentation: str
    literals: tuple[str, ...]
    """Without ``unspecified``, which stands first in stored forms and reads as None."""


Via = Literal["model", "worksheet", "inherited", "parameter", "setting", "table", "default"]


class Origin(NamedTuple):
    """Where a tag's value came from."""

    location: Location | None
    via: Via = "model"
    element: Element | None = None
    """The element that it was inherited from, or the parameter that gave it."""


_Class = TypeVar("_Class", bound=type)


@dataclass_transform(kw_only_default=True, eq_default=False)
def record(cls: _Class) -> _Class:
    """Declares a keyword-only record whose class attributes are its defaults.

    ``dataclass`` compiles an ``__init__`` for each class, which for the whole metamodel would cost as much
    as the rest of start-up. Records share one, and an instance stores only what is set.
    """
    cls.FIELDS = frozenset(cls.__annotations__) | getattr(cls, "FIELDS", frozenset())  # type: ignore[attr-defined]
    return cls


@record
class Located:
    """What every generated class has beside its Ecore features."""

    FIELDS: ClassVar[frozenset[str]]

    location: Location | None = None
    origins: Mapping[str, Origin] = MappingProxyType({})
    """By tag. A tag that is absent here came from ``location``."""
    is_derived: bool = False
    """True for an occurrence that the model does not declare in this place: it is inherited, or a copy."""

    if not TYPE_CHECKING:

        def __init__(self, **values):
            if not self.FIELDS.issuperset(values):
                raise TypeError(f"{type(self).__name__} has no {', '.join(values.keys() - self.FIELDS)}")
            self.__dict__ = values

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {getattr(self, 'name', '')}>"

    def origin(self, tag: str) -> Origin:
        return self.origins.get(tag) or Origin(self.location)

    def place(self, tag: str) -> Location | None:
        """Where a message about the tag should point."""
        return self.origin(tag).location

    def replace(self, **values: Any) -> Self:
        """A shallow copy with some fields changed."""
        twin = type(self)(**values)
        twin.__dict__ = vars(self) | values
        return twin
