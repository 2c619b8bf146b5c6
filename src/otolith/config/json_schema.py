"""The JSON Schema of a config, for editors, or of a result file."""

from pydantic.json_schema import JsonSchemaValue

from otolith.config.settings.schema import Config
from otolith.documents.schemas import DOCUMENTS, result_schema
from otolith.errors import InputError


def json_schema(of: str = "config") -> JsonSchemaValue:
    """The JSON Schema of a config, or of a result such as `results`, `retro` or `projection`."""
    name, known = of.removesuffix(".json").replace("-", "_"), ["config", *DOCUMENTS]
    if name not in known:
        raise InputError(f"There is no schema of '{of}'.", f"Name one of {', '.join(known)}.")
    schema = _config_schema() if name == "config" else result_schema(name)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _config_schema() -> JsonSchemaValue:
    """Of one config as a user writes it, shorthands included.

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
    return schema


def _or_null(key: JsonSchemaValue) -> JsonSchemaValue:
    notes: JsonSchemaValue = {
        name: key.pop(name) for name in ("description", "default") if name in key
    }
    form: JsonSchemaValue = {
        name: value for name, value in key.items() if name not in ("title", "only")
    }
    if isinstance(entry := form.get("additionalProperties"), dict):
        form["additionalProperties"] = {"anyOf": [entry, {"type": "null"}]}
    forms = form["anyOf"] if form.keys() == {"anyOf"} else [form]
    return {**notes, "anyOf": [*(f for f in forms if f != {"type": "null"}), {"type": "null"}]}
