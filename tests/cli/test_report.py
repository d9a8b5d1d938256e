"""A plan in a terminal of 80 columns."""

import pytest
from rich.cells import cell_len
from worked_week import plan_before, worked_week

from jsppm.analysis.figures import Figures
from jsppm.cli import report, terminal


@pytest.fixture
def shown(capsys, monkeypatch):
    def show(*arguments):
        monkeypatch.setattr(terminal.out, "_width", 80)
        report.show_plan(Figures(*arguments))
        return capsys.readouterr()

    return show


def line_of(text, start, nth=0):
    return [" ".join(line.split()) for line in text.splitlines() if line.startswith(start)][nth]


def test_it_speaks_of_orders_crews_and_levels(shown):
    out, err = shown(*worked_week())
    assert out.startswith("week: 3 orders, 2 machines, 5 operations (2 done)")
    assert line_of(out, "Kit").startswith("Kit Fri 5 Mar Mon 8 Mar 11:00 2.5 days")
    assert line_of(out, "Mill") == "Mill 33% 11 2 1 26 33.0%"  # 1 - exp(-8 / 20)
    assert line_of(out, "Fitters") == "Fitters 50% 1 4"
    assert line_of(out, "Mill", 1) == "Mill Major Sat 6 Mar 06:00 4 8 of 10"
    assert err == ""
    assert not any(word in out for word in ("separable", "gap", "bound", "Old"))


def test_the_chart_tells_closed_hours_from_downtime_and_services(shown):
    out = shown(*worked_week()).out
    signs = [sign for sign in line_of(out, "Mill", 2) if sign in "█·×L▒"]
    assert "".join(dict.fromkeys(signs)) == "█·×L▒"
    assert "|2 Mar" in out and "L larger service" in out


def test_a_makespan_plan_with_late_orders_names_the_remedy(shown):
    err = shown(*worked_week(objective="makespan")).err
    assert "1 order is late" in err and "--objective tardiness" in err


def test_changes_are_told(shown):
    shop, plan = worked_week()
    out = shown(shop, plan, plan_before(plan)).out
    assert line_of(out, "Now late") == "Now late Kit"
    assert line_of(out, "Kit 10 Fit") == "Kit 10 Fit Oven > Mill Wed 3 Mar 07:00 Mon 8 Mar 07:00"


def test_long_wide_names_keep_to_the_width(shown):
    out = shown(*worked_week("五轴加工中心" * 8)).out
    assert max(map(cell_len, out.splitlines())) <= 80
    assert "2.5 days" in out and "8 of 10" in out
