import re

import nbformat
import pytest

from lessons.build import notebooks, sources

each_lesson = pytest.mark.parametrize("source", sources(), ids=lambda path: path.stem)


@each_lesson
def test_notebooks_are_those_of_their_source(source):
    for path, text in notebooks(source).items():
        assert path.read_text(encoding="utf-8") == text, "run `make lessons`"


@each_lesson
def test_a_lesson_has_its_parts(source):
    student, solved = (nbformat.reads(text, 4).cells for text in notebooks(source).values())
    prose = "\n".join(
        cell.source
        for cell in student
        if cell.cell_type == "markdown" and "sbedu-still" not in cell.source
    )
    code = "\n".join(cell.source for cell in student if cell.cell_type == "code")
    assert 600 <= len(re.findall(r"\S*[A-Za-z]\S*", prose)) <= 1500
    assert re.search(r"\d+ minutes", student[0].source)
    assert "## Summary" in prose
    assert prose.count("**Predict.**") >= source.read_text().count("# %% picture=")
    assert len(re.findall(r"(?m)^check\(", code)) >= 3
    assert not re.search("SOLUTION|BUG:", code)
    for ours, theirs in zip(student, solved, strict=True):
        if re.search(r"(?m)^check\(", ours.source):
            assert theirs.source.endswith(".require()")
            assert theirs.source.removesuffix(".require()") != ours.source


@each_lesson
def test_pictures_and_links_lead_somewhere(source):
    for path, text in notebooks(source).items():
        targets = re.findall(r"\]\((?!http)([\w./]+\.(?:png|ipynb|md))\)", text)
        assert [target for target in targets if not (path.parent / target).exists()] == []
        assert any(target.endswith(".png") for target in targets)
