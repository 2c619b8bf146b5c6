"""The base of every block of a config. A section knows its own key and the lines it came from."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from otolith.errors import InputError, InputWarning, Location, Notice

KeyPath = tuple[str, ...]
Lines = Mapping[KeyPath, Location]
IS_FILE = "file"
File = Annotated[str, IS_FILE]
"""A path. Loading makes it relative to the outermost config, whichever file wrote it."""


def setting(
    default: Any,
    description: str,
    only: Mapping[str, tuple[object, ...]] | None = None,
    **limits: Any,
) -> Any:
    """A documented key. `only` gives the values of sibling keys under which it has an effect."""
    extra: dict[str, Any] | None = {"only": {k: list(v) for k, v in only.items()}} if only else None
    given = {"default_factory": default} if callable(default) else {"default": default}
    return Field(description=description, json_schema_extra=extra, **given, **limits)


class _Place(NamedTuple):
    path: KeyPath
    lines: Lines
    inherited: Lines


_NOWHERE = _Place((), {}, {})
_SCALARS = frozenset({type(None), bool, int, float, str})


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    _stored: _Place | None = PrivateAttr(default=None)

    @property
    def _place(self) -> _Place:
        # Reading a private attribute in the usual way takes twenty times as long.
        return (self.__pydantic_private__ or {})["_stored"] or _NOWHERE

    def place(self, path: KeyPath, lines: Lines, inherited: Lines | None = None) -> None:
        """Tell this section and all below it where they are.

        `lines` has the keys that a user wrote for their very place, and `inherited` those that
        came from a user's defaults.
        """
        self._stored = _Place(path, lines, inherited or {})
        for steps, child in self.children():
            child.place(path + steps, lines, inherited)

    def place_like(self, other: "Section") -> None:
        """Take the place and the lines of the section that this one was copied from."""
        self.place(*other._place)

    def children(self) -> Iterator[tuple[KeyPath, "Section"]]:
        for name, value in self.__dict__.items():
            if type(value) in _SCALARS:  # as most are, and pydantic's isinstance is slow
                continue
            if isinstance(value, Section):
                yield (name,), value
            elif isinstance(value, dict | list):
                items = value.items() if isinstance(value, dict) else enumerate(value)
                yield from (((name, str(k)), v) for k, v in items if isinstance(v, Section))

    def walk(self) -> Iterator["Section"]:
        """This section and all below it."""
        yield self
        for _, child in self.children():
            yield from child.walk()

    @property
    def key(self) -> str:
        return ".".join(self._place.path)

    @property
    def written(self) -> bool:
        """Whether a user wrote this section, as opposed to a preset or a default."""
        return self._place.path in self._place.lines

    @property
    def given(self) -> bool:
        """Whether a user wrote this section, either here or in defaults that it inherits."""
        return self.written or self._place.path in self._place.inherited

    def inherits(self, field: str) -> bool:
        """Whether a key of this section came from a user's defaults."""
        return (*self._place.path, field) in self._place.inherited

    def line_of(self, field: str) -> Location | None:
        """Where a user gave a key of this section, if one did."""
        return self._line((*self._place.path, field))

    def location(self, field: str = "") -> Location | None:
        """The line of a key of this section, or else of the nearest given key above it."""
        path = (*self._place.path, field)
        return next(filter(None, (self._line(path[:n]) for n in range(len(path), -1, -1))), None)

    def _line(self, path: KeyPath) -> Location | None:
        return self._place.lines.get(path) or self._place.inherited.get(path)

    def notice(self, field: str, cause: str, remedy: str = "") -> Notice:
        key = ".".join(filter(None, (self.key, field)))
        return Notice(f"{key}: {cause}" if key else cause, remedy, self.location(field))

    def warning(self, kind: str, field: str, cause: str, remedy: str = "") -> InputWarning:
        key = ".".join(filter(None, (self.key, field)))
        return InputWarning.of(self.notice(field, cause, remedy), kind, key)

    def problem(self, field: str, cause: str, remedy: str) -> InputError:
        return InputError.of([self.notice(field, cause, remedy)])
