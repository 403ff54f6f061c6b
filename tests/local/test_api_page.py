import re

import streamer
from tests.support.servers import ROOT

PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def test_the_example_runs():
    (example,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(example, {})


def test_every_public_name_is_on_the_page():
    assert [name for name in streamer.__all__ if name not in PAGE] == []
