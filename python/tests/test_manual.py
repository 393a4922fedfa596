import re
from pathlib import Path

import pytest

pytest.importorskip("cpmpy")


def test_the_snippets_run_in_order_and_print_what_they_say(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    snippets = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert snippets
    monkeypatch.chdir(tmp_path)
    names = {}
    for snippet in snippets:
        exec(snippet, names)  # noqa: S102 (running the manual is the point)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", snippet)
