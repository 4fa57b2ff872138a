"""A count file as the traffic: load it, choose the day, and see what was understood."""

from collections.abc import Callable
from datetime import date
from functools import partial

import streamlit as st

from dashboard.ui.controls import acting, bound, fold
from dashboard.ui.reading import count_editor
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from dashboard.ui.uploads import Upload, traffic_file_uploader
from scenarios import words
from scenarios.schema import clock, limits
from scenarios.schema.demand import TYPICAL_WEEKDAY
from scenarios.schema.editing import Draft, changed, to_draft
from scenarios.schema.road import USUAL_TRUCK_SHARE
from scenarios.timeline import from_counts
from scenarios.timeline.calendar import Calendar
from scenarios.timeline.counted_peak import lanes_to_carry
from scenarios.timeline.moving import from_midnight
from scenarios.timeline.traffic import Traffic
from scenarios.traffic import CountOptions, Counts, CountSeries, read_counts

FILE_HELP = "Hourly or finer counts, as your agency publishes them: CSV, TSV or Excel."


class CountUpload(Upload[Counts]):
    series_number = 0
    day = TYPICAL_WEEKDAY
    notes: tuple[str, ...] = ()
    counts_name = ""  # as the scenario has it while it uses this file
    path = ""  # of the on-ramp that it is for, if not for the main road

    @classmethod
    def of(cls, name: str, data: bytes) -> "CountUpload":
        upload = cls(
            name, data, lambda content, answers: read_counts(content, CountOptions(**answers))
        )
        upload.read()
        return upload

    @property
    def series(self) -> CountSeries | None:
        found = self.content.series if self.content else []
        return found[min(self.series_number, len(found) - 1)] if found else None

    def days(self, start_date: date | None) -> list[str]:
        """Those that can be simulated. A scenario with a date takes only its own weekday."""
        dates = self.series.dates() if self.series else []
        if start_date is None:
            return [TYPICAL_WEEKDAY, *clock.DAYS, *map(str, dates)]
        alike = (day for day in dates if day.weekday() == start_date.weekday())
        return [clock.DAYS[start_date.weekday()], *map(str, alike)]


def file_box(session: Session, key: str = "") -> None:
    """It starts anew when the counts go, so that it never shows a file that is not in use."""
    _in_use(session)
    key += f"count_file.{session.uploads.get('dropped', 0)}"
    traffic_file_uploader("Count file", key, partial(_load, session), FILE_HELP)


def uploader(session: Session) -> None:
    file_box(session)
    upload = _in_use(session)
    if upload is None or upload.content is None:
        return

    def choose(day: str) -> None:
        upload.day = day
        _apply(session, upload)

    series_picker(upload, partial(_apply, session, upload))
    upload.day = _day_in_use(session) if upload.counts_name else upload.day
    days = upload.days(session.workspace.scenario.start_date)
    tied = bound("count_day", upload.day if upload.day in days else days[0], choose)
    st.selectbox("Day to simulate", days, format_func=_day_text, **tied)


def series_picker(upload: CountUpload, then: Callable[[], None], key: str = "") -> None:
    names = [series.name for series in upload.content.series] if upload.content else []

    def choose(number: int) -> None:
        upload.series_number = number
        then()

    if len(names) > 1:
        # The names are part of the key, since a widget remembers its choice by the label.
        tied = bound(
            f"{key}count_series:{hash(tuple(names))}",
            min(upload.series_number, len(names) - 1),
            choose,
        )
        st.selectbox(
            "Station and direction", range(len(names)), format_func=names.__getitem__, **tied
        )


def paste_box(session: Session) -> None:
    def load(text: str) -> None:
        if text.strip():
            _load(session, "what you pasted", text.encode())

    st.text_area(
        "Or paste from a spreadsheet",
        placeholder="Times and counts, or just 24 numbers from midnight on",
        **bound("count_paste", "", load),
    )


def reading(session: Session) -> None:
    """In the main area: what the reader made of the file, and the means to correct it."""
    if upload := _in_use(session):
        reading_fold(upload, "Counts", partial(_apply, session, upload))


def reading_fold(upload: CountUpload, title: str, then: Callable[[], None]) -> None:
    series = upload.series
    label = f"{title} from {upload.name}: " + (
        f"{series.hourly.count():,} hours read. Check or correct the reading"
        if series
        else "not in use yet"
    )
    key = f"reading.{id(upload)}"
    is_open = series is None or bool(upload.answers)  # a new label would fold it mid-correction
    expander = fold(plain(label), key, expanded=is_open, icon=":material/table_chart:")
    if not expander.open:
        return
    with expander:
        count_editor(upload, then, series, upload.day, upload.notes)


def ask_for_lanes(session: Session) -> None:
    """Counts that the road cannot have carried make every answer absurd, so this comes first."""
    scenario = session.workspace.scenario
    if not scenario.has_counts or scenario.road.lane_capacity_veh_h:
        return
    peak_veh_h = Traffic(scenario).peak_veh_h
    fewest = lanes_to_carry(peak_veh_h)
    if not scenario.most_lanes < fewest <= limits.LANES:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lanes"):
        st.markdown(
            f"The counts reach {peak_veh_h:,.0f} vehicles/h, too many for"
            f" {words.counted(scenario.most_lanes, 'lane')}."
            " **How many has your road, in this direction?**",
            width="content",
        )
        for number in range(fewest, limits.LANES + 1):
            st.button(f"{number} lanes", on_click=acting(session.edit, {"road.lanes": number}))


def whole_day_draft(session: Session) -> Draft:
    """Ready for other traffic. A truck share that came with the last file leaves with it."""
    scenario = from_midnight(session.workspace.scenario)
    changes: dict[str, object] = {}
    if scenario.road.truck_share == session.trucks_from_file:
        changes["road.truck_share"] = USUAL_TRUCK_SHARE
    draft = to_draft(changed(scenario, changes))
    draft["road"]["ring"] = False
    return draft


def _in_use(session: Session) -> CountUpload | None:
    """The loaded file, until the scenario takes its traffic from somewhere else."""
    upload = session.uploads.get("counts")
    if upload is None or upload.counts_name in ("", session.workspace.scenario.plan.counts_name):
        return upload
    session.uploads |= {"counts": None, "dropped": session.uploads.get("dropped", 0) + 1}
    return None


def _day_in_use(session: Session) -> str:
    scenario = session.workspace.scenario
    calendar = Calendar.of(scenario)
    named = clock.DAYS[calendar.weekday] if calendar.names_its_day else TYPICAL_WEEKDAY
    return scenario.demand.counted_day or named


def _load(session: Session, name: str, data: bytes) -> None:
    upload = session.uploads["counts"] = CountUpload.of(name, data)
    _apply(session, upload)


def _apply(session: Session, upload: CountUpload) -> None:
    if upload.series is None:
        return
    draft = whole_day_draft(session)
    days = upload.days(draft["start_date"] and clock.parse_date(draft["start_date"]))
    upload.day = upload.day if upload.day in days else days[0]
    draft["demand"]["start_day"] = None  # the chosen day gives it
    if upload.series.truck_share is not None:
        del draft["road"]["truck_share"], draft["demand"]["truck_share_profile"]
    if draft["plan"]["counts_name"] != from_counts.counts_name(upload.name, upload.series):
        draft["plan"]["months"] = []  # that season was chosen for other counts
    if not draft["plan"]["counted_days"]:
        del draft["plan"]["carry_peak"]
    scenario, notes = from_counts.with_counts(draft, upload.series, upload.day, upload.name)
    upload.notes, upload.counts_name = tuple(notes), scenario.plan.counts_name
    if upload.series.truck_share is not None:
        session.trucks_from_file = scenario.road.truck_share
    session.use(scenario)


def _day_text(day: str) -> str:
    if day == TYPICAL_WEEKDAY or day in clock.DAYS:
        return f"A {from_counts.day_label(day)}"
    return f"{day} ({clock.DAYS[date.fromisoformat(day).weekday()]})"
