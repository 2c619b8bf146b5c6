import re
import runpy

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

from otolith.config.json_schema import json_schema
from otolith.config.parsing.validation import validate
from otolith.config.parsing.yaml_text import parse_yaml, read_yaml
from otolith.config.settings.schema import Config
from otolith.errors import Location


@pytest.fixture(scope="module")
def validator():
    return Draft202012Validator(json_schema())


def test_the_reference_is_current(root):
    page = runpy.run_path(str(root / "docs/generate_config.py"))["page"]()
    assert page == (root / "docs/config.md").read_text("utf-8"), "run docs/generate_config.py"


def test_the_example_is_valid(root):
    example = re.search(r"```yaml\n(.*?)```", (root / "docs/config.md").read_text("utf-8"), re.S)[1]
    config = validate(Config, parse_yaml(example, Location("config.md", 1)))
    assert config.fleets["catch"].at_age.sd.groups == ["3+"]


def test_the_json_schema_accepts_every_case(root, validator):
    Draft202012Validator.check_schema(validator.schema)
    cases = list((root / "tests/cases").rglob("*.yaml"))
    assert len(cases) >= 62
    for case in cases:
        validator.validate(read_yaml(case).plain())


@pytest.mark.parametrize(
    "text",
    ["presett: sam", "preset: vpa", "recruitment: {mean: some}", "survey_defaults: {time: 2}"],
)
def test_the_json_schema_refuses_mistakes(validator, text):
    assert not validator.is_valid(YAML(typ="safe").load(text))
