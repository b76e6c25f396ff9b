import re
from pathlib import Path

import pytest

from dems_ros.settings.reference import reference_page
from dems_ros.tracking.gating._gate import State

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = re.findall(
    r"```python\n(.*?)```\n\nIt prints `(.*?)`", (ROOT / "docs/python.md").read_text(), re.DOTALL
)


@pytest.mark.parametrize("index", range(2))
def test_the_examples_print_what_the_manual_says(index, capsys):
    code, printed = EXAMPLES[index]
    exec(code, {})
    assert capsys.readouterr().out.strip() == printed


def test_the_parameter_page_is_current():
    assert (ROOT / "docs/parameters.md").read_text() == reference_page()


def test_the_manual_has_a_row_for_each_state_of_the_gate():
    section = (ROOT / "docs/faults.md").read_text().partition("The gate's states\n")[2]
    rows = re.findall(r"^\| `(\w+)` \|", section.partition("\n#")[0], re.MULTILINE)
    assert rows == [state.name for state in State]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
