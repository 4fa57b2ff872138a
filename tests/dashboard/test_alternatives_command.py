import json

import openpyxl
import pytest

from dashboard.cli import main

JOB = """
name = "Resurfacing"
road = { length_km = 15, lanes = 3, speed_limit_kmh = 97 }
closure = [{ from_km = 10, to_km = 11.5 }]
grid = { cell_m = 250 }
job = { work_hours = 40 }
"""


def printed(capsys, *arguments):
    main([*map(str, arguments), "--json"])
    return json.loads(capsys.readouterr().out)


def test_a_job_on_real_counts_gets_its_ways_and_each_link_its_delay(real_data, tmp_path, capsys):
    (job := tmp_path / "job.toml").write_text(JOB)
    counts = real_data / "i94-westbound-2018.csv"
    alternatives = printed(capsys, "compare", job, "--counts", counts)["variants"]
    assert len(alternatives) >= 5
    assert alternatives[0]["acceptable"]
    assert not next(
        alternative
        for alternative in alternatives
        if alternative["name"] == "One lane, round the clock"
    )["acceptable"]
    for alternative in alternatives:
        assert (
            printed(capsys, "run", alternative["link"])["delay_veh_h"] == alternative["delay_veh_h"]
        )


def test_the_ways_are_written_as_a_report_and_a_workbook(tmp_path, capsys):
    small = JOB.replace("= 40", "= 6") + "demand = { profile = [[0, 900]] }"
    (job := tmp_path / "job.toml").write_text(small)
    main(["compare", str(job), "--out", str(tmp_path)])
    assert "Each further lane closed adds 50%" in capsys.readouterr().out
    assert "Full closure, nights" in (tmp_path / "report.html").read_text()
    header, *rows = openpyxl.load_workbook(tmp_path / "comparison.xlsx")["Ways"].values
    alternatives = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert alternatives["One lane, weekends"]["calendar_days"] == pytest.approx(7 / 24)
