"""The commands, code and files that the docs show, run as they stand."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import jsppm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|json)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_what_a_page_shows_works(page, run, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
        elif "jsppm-choices/1" in text:
            assert text == (ROOT / "examples" / "mapping.json").read_text()
        elif language == "json":
            (tmp_path / "shown.json").write_text(text)
            assert jsppm.load_shop("shown.json").jobs
        else:
            for words in (shlex.split(line, comments=True) for line in text.splitlines()):
                if words[:1] == ["jsppm"]:
                    result = run(*words[1:])
                    assert result.code == 0, result.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
