"""The README's example runs, and its links lead somewhere."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_example_runs(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", README, flags=re.S)
    names = {}
    exec(example, names)
    assert names["result"].converged
    assert "front_speed" in capsys.readouterr().out


def test_links():
    links = re.findall(r"\]\((?!https:)(.*?)\)", README)
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []
