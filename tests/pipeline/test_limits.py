import pytest
from cli.running import cli, process
from pipeline.oversized import OVERSIZED

import otolith

resource = pytest.importorskip("resource", reason="needs the limits of Unix")


def _one_gigabyte():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


@pytest.mark.parametrize("capped", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("make", "words"), OVERSIZED.values(), ids=OVERSIZED)
def test_input_past_a_limit_is_refused(tmp_path, monkeypatch, make, words, capped):
    monkeypatch.chdir(tmp_path)
    otolith.init_example()
    make()
    arguments = ("fit", "stock.yaml")
    ran = process(*arguments, preexec_fn=_one_gigabyte) if capped else cli(*arguments)
    assert ran.code == 2 and words in ran.err
