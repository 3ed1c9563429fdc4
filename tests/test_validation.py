import re
from pathlib import Path

from eqc.validation import papers
from eqc.validation.comparison import Comparison, Paper


def test_the_validation_page_is_what_the_command_gives(command, root):
    done = command("validate", "--out", "validation.md")
    assert done.status == 0
    assert "and 0 fail" in done.out

    def words(path):
        """Computed figures may move in their last digit between machines, and one on the edge of its tolerance with
        them."""
        lines = path.read_text("utf-8").splitlines()
        return [line.split("|")[1:3] if line.startswith("|") else re.sub(r"^\d+ figures.*", "", line) for line in lines]

    assert words(Path("validation.md")) == words(root / "reports/validation.md")


def test_the_command_fails_if_a_figure_that_should_agree_does_not(command, monkeypatch):
    for why, status in (("", 1), ("a known slip", 0)):
        monkeypatch.setattr(
            papers, "PAPERS", [lambda why=why: Paper("A paper", "", [Comparison("nec", 40, 41, 0.5, why)], {})]
        )
        assert command("validate").status == status
