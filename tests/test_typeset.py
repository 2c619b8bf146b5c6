"""The manual's equations become MathML, and its citation file names this version."""

import runpy

import pytest
from markdown import markdown
from ruamel.yaml import YAML

import otolith


@pytest.fixture
def typeset(root):
    hook = runpy.run_path(str(root / "docs/typeset.py"))["on_page_content"]
    return lambda page: hook(markdown(page, extensions=["fenced_code", "tables"]))


def test_both_notations_are_typeset_and_shell_variables_are_not(typeset):
    page = typeset("Of $`N_a`$ and `$HOME`:\n\n```math\n\\frac{F}{Z} < 1\n```")
    assert 'display="inline"><mrow><msub><mi>N</mi><mi>a</mi></msub>' in page
    assert 'display="block"><mrow><mfrac>' in page
    assert "<code>$HOME</code>" in page and "amp;" not in page


def test_an_unknown_command_stops_the_build(typeset):
    with pytest.raises(ValueError, match="alhpa"):
        typeset("$`\\alhpa`$")


def test_the_citation_is_of_this_version(root):
    assert YAML(typ="safe").load(root / "CITATION.cff")["version"] == otolith.__version__
