"""The manual's Python runs, and prints what the manual says."""

import doctest
import re

from reference import ROOT


def test_the_recipes(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(ROOT / "docs" / "using-python.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_readme(monkeypatch):
    monkeypatch.chdir(ROOT)
    (code,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))
    names = {}
    exec(code, names)
    assert names["build"]["name"].tolist() == ["Old Bridge", "High Street, east", "Mill Lane"]
