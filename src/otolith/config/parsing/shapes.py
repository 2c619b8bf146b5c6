"""What the type of a setting allows: keys, a list or a single value."""

from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter

from otolith.config.settings.section import IS_FILE, Section

_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Shape:
    """The alternatives of a type. `entry` and `item` are those in a free mapping and in a list."""

    section: type[Section] | None = None
    entry: "Shape | None" = None
    item: "Shape | None" = None
    scalars: tuple[Any, ...] = ()
    nullable: bool = False
    is_file: bool = False
    anything: bool = False
    annotation: Any = None

    def below(self, key: str) -> "Shape | None":
        """The shape of what stands under a key or at a position, if anything may."""
        if self.anything:
            return self
        if self.section and key in self.section.model_fields:
            return field_shape(self.section, key)
        return self.item if self.item and key.isdecimal() else self.entry

    @property
    def choices(self) -> list[Any]:
        return [
            word for arm in self.scalars if get_origin(arm) is Literal for word in get_args(arm)
        ]

    def validate(self, value: Any) -> Any:
        return _adapter(self.annotation).validate_python(value)

    def describe(self) -> str:
        """What may be written, in words."""
        words = [f"`{choice}`" for choice in self.choices]
        if self.is_file:
            words += ["a file name", "a number"] if float in self.scalars else ["a file name"]
        elif int in self.scalars and str in self.scalars:
            words.append("a number or range such as `4`, `4-6` or `4+`")
        else:
            words += [_WORDS[arm] for arm in self.scalars if arm in _WORDS]
        words += ["a list"] if self.item else []
        words += ["a mapping"] if self.section or self.entry else []
        words = list(dict.fromkeys(words))
        return " or ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


@cache
def field_shape(section: type[Section], name: str) -> Shape:
    info = section.model_fields[name]
    return shape_of(
        Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
    )


def shape_of(annotation: Any) -> Shape:
    found: dict[str, Any] = {"scalars": ()}
    arms = [annotation]
    while arms:
        arm = arms.pop(0)
        origin, arguments = get_origin(arm) or arm, get_args(arm)
        if origin is Annotated:
            found["is_file"] = found.get("is_file") or IS_FILE in arguments[1:]
            arms.insert(0, arguments[0])
        elif origin in (Union, UnionType):
            arms[:0] = arguments
        elif origin is NoneType:
            found["nullable"] = True
        elif origin is Any:
            found["anything"] = found["nullable"] = True
        elif origin is dict:
            found["entry"] = shape_of(arguments[1] if arguments else Any)
        elif origin in (list, tuple):
            found["item"] = shape_of(arguments[0] if arguments else Any)
        elif isinstance(origin, type) and issubclass(origin, Section):
            found["section"] = origin
        else:
            found["scalars"] += (arm,)
    return Shape(annotation=annotation, **found)


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False))
