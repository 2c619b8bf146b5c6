"""The JSON Schema of a config, for editors."""

from typing import Any

from otolith.config.settings.schema import Config


def json_schema() -> dict[str, Any]:
    """The JSON Schema of one config as a user writes it, shorthands included.

    A file may lean on another through `extends`, so no key is required and any may be null.
    """
    schema = Config.model_json_schema()
    definitions = schema.get("$defs", {})
    for definition in (schema, *definitions.values()):
        definition.pop("required", None)
        properties = definition.get("properties", {})
        for name, key in properties.items():
            properties[name] = _or_null(key)
    if parameter := definitions.get("Parameter"):
        groups = parameter["properties"]["groups"]["anyOf"]
        forms = [parameter, {"type": "number"}, *groups]
        definitions["Parameter"] = {"description": parameter["description"], "anyOf": forms}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _or_null(key: dict[str, Any]) -> dict[str, Any]:
    notes: dict[str, Any] = {
        name: key.pop(name) for name in ("description", "default") if name in key
    }
    form = {name: value for name, value in key.items() if name not in ("title", "only")}
    if isinstance(entry := form.get("additionalProperties"), dict):
        form["additionalProperties"] = {"anyOf": [entry, {"type": "null"}]}
    forms = form["anyOf"] if form.keys() == {"anyOf"} else [form]
    return {**notes, "anyOf": [*(f for f in forms if f != {"type": "null"}), {"type": "null"}]}
