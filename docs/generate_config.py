"""Rewrites the reference part of config.md from the schema: `python docs/generate_config.py`."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from otolith.config.idle_keys import conditions
from otolith.config.parsing.shapes import Shape, field_shape
from otolith.config.parsing.tree import Node
from otolith.config.settings.presets import PRESETS
from otolith.config.settings.schema import Config
from otolith.config.settings.section import Section

PAGE = Path(__file__).with_name("config.md")
MARK = "<!-- The rest of this page is written by docs/generate_config.py. -->"


def page() -> str:
    lines = ["", "## Presets", "", *presets(), "", "## Keys"]
    sections = [Config]
    for section in sections:
        lines += ["", *table(section)]
        for name in section.model_fields:
            below = sections_in(field_shape(section, name))
            sections += [inner for inner in dict.fromkeys(below) if inner not in sections]
    return "\n".join([PAGE.read_text("utf-8").partition(MARK)[0] + MARK, *lines, ""])


def presets() -> Iterator[str]:
    yield "A preset sets these keys, and nothing else depends on it.\n"
    yield "| Preset | Key | Value |\n| --- | --- | --- |"
    for name, preset in PRESETS.items():
        for path, node in Node.of(preset).walk():
            if not isinstance(node.value, dict) and not any(step.isdecimal() for step in path):
                yield f"| `{name}` | `{'.'.join(path)}` | {code(node.plain())} |"


def table(section: type[Section]) -> Iterator[str]:
    summary = re.sub(r"\n +", "\n", (section.__doc__ or "").strip())
    yield f"### {title(section)}\n\n{summary}\n"
    yield "| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |"
    for name, field in section.model_fields.items():
        default = (
            "required" if field.is_required() else field.get_default(call_default_factory=True)
        )
        shown = "" if isinstance(default, Section) or default in ([], {}, "") else code(default)
        only = [
            f"Only with `{key}` {' or '.join(map(code, values))}."
            for key, values in conditions(section, name).items()
        ]
        meaning = " ".join([field.description or "", *only])
        cells = f"`{name}`", allowed(field_shape(section, name)), shown, meaning
        yield f"| {' | '.join(cells).replace('`required`', 'required')} |"


def sections_in(shape: Shape | None) -> list[type[Section]]:
    if shape is None:
        return []
    return [*filter(None, [shape.section]), *sections_in(shape.entry), *sections_in(shape.item)]


def allowed(shape: Shape) -> str:
    words = [Shape(scalars=shape.scalars, is_file=shape.is_file).describe()]
    if shape.section:
        words.append(link(shape.section))
    for inner, kind in ((shape.item, "a list"), (shape.entry, "a mapping")):
        if inner:
            words.append(f"{kind} of {link(inner.section)}" if inner.section else kind)
    return ", or ".join(filter(None, words)).replace(" such as `4`, `4-6` or `4+`", "") or "any"


def title(section: type[Section]) -> str:
    return re.sub(r"(?<=.)([A-Z])", r" \1", section.__name__.removesuffix("Settings")).capitalize()


def link(section: type[Section]) -> str:
    return f"[{title(section)}](#{title(section).lower().replace(' ', '-')})"


def code(value: object) -> str:
    return "`" + json.dumps(value).replace('"', "") + "`"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
