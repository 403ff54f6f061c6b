import subprocess
import sys

from tests.support.commands import environment
from tests.support.servers import ROOT


def test_the_demo_shows_a_merge_then_a_split(tmp_path):
    # What an earlier run left must not matter.
    (tmp_path / "state.db").write_text("stale")
    command = [sys.executable, ROOT / "examples" / "demo.py", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert done.returncode == 0, done.stdout + done.stderr
    lines = [line.split() for line in done.stdout.splitlines() if line.strip()]
    story = [words[0] for words in lines if words[2:3] == ["size"]]
    assert story[:2] == ["created", "created"]
    assert story.index("merged") < story.index("split")
    assert float(next(words[-1] for words in lines if words[0] == "Pairwise")) > 0.9
