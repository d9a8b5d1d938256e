"""The charts that stand still: pictures, and what a notebook shows."""

import warnings
from xml.etree import ElementTree

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from worked_week import worked_week

import jsppm
from jsppm.analysis.figures import Figures
from jsppm.writing.charts.rows import Rows

SHOP, PLAN = worked_week()


def test_work_is_drawn_between_its_pauses():
    rows = {
        row.name: [(bar.kind, bar.start, bar.end) for bar in row.bars if bar.kind != "Closed"]
        for row in Rows(Figures(SHOP, PLAN))
    }
    assert rows == {
        "Mill": [
            ("Downtime", 48, 52),
            ("Paused or ready", 2, 26),
            ("Setup", 2, 3),
            ("On time", 3, 8),
            ("On time", 24, 26),
            ("Larger service", 120, 124),
            ("Setup", 168, 169),
            ("Past its due date", 169, 173),
        ],
        "Oven": [("On time", 26, 36)],
        "Setter": [("Setup", 2, 3), ("Setup", 168, 169)],
        "Fitters": [("Larger service", 120, 124)],
    }


def test_a_notebook_shows_what_it_knows_of_the_shop(tmp_path):
    def texts(plan):
        return list(ElementTree.fromstring(f"<div>{plan._repr_html_()}</div>").itertext())

    jsppm.save_plan(SHOP, PLAN, tmp_path / "plan.json")
    solved, loaded = texts(PLAN), texts(jsppm.load_plan(tmp_path / "plan.json"))
    assert {"Fitters", "Now", "Closed", "Service no. 4 (Major)"} <= set(solved)
    assert (solved.count("Frame 20 Face"), loaded.count("Frame 20 Face")) == (2, 1)
    assert "Service (Major)" in loaded and "1 service costing" in "".join(loaded)


def test_the_settings_of_a_user_reach_no_picture_and_are_kept(tmp_path):
    jsppm.save_plan(SHOP, PLAN, tmp_path / "plain.png")
    with matplotlib.rc_context({"text.usetex": True, "savefig.facecolor": "black"}):
        jsppm.save_plan(SHOP, PLAN, tmp_path / "own.png")
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / "own.png").read_bytes() == (tmp_path / "plain.png").read_bytes()


@pytest.mark.parametrize("suffix", [".png", ".svg"])
def test_a_missing_font_is_named(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with pytest.warns(jsppm.InputWarning, match="letters 床铣.*Noto Sans CJK"):
        jsppm.save_plan(*worked_week("铣床"), tmp_path / f"plan{suffix}")


def test_any_installed_font_with_the_letters_is_used(tmp_path, monkeypatch):
    pen, font = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0)), pen.lineTo((400, 800)), pen.lineTo((800, 0)), pen.closePath()
    font.setupGlyphOrder([".notdef", "mark"])
    font.setupCharacterMap(dict.fromkeys(map(ord, "铣床"), "mark"))
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "mark": pen.glyph()})
    font.setupHorizontalMetrics(dict.fromkeys([".notdef", "mark"], (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Shop Song", "styleName": "Regular", "psName": "ShopSong"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "song.ttf")
    pictures = []
    for installed in ([], [str(tmp_path / "song.ttf")]):
        monkeypatch.setattr(font_manager, "findSystemFonts", installed.copy)
        with warnings.catch_warnings():
            warnings.simplefilter("error" if installed else "ignore")
            jsppm.save_plan(*worked_week("铣床"), tmp_path / "plan.png")
        pictures.append((tmp_path / "plan.png").read_bytes())
    assert pictures[0] != pictures[1]
