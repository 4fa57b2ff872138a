"""The user's detector data: a corridor's day is replayed, and one station's curve is fitted."""

from functools import partial

import streamlit as st

from dashboard.figures import theory
from dashboard.markup import render
from dashboard.ui import state
from dashboard.ui.controls import acting
from dashboard.ui.page_layout import PageLayout
from dashboard.ui.reading import editor
from dashboard.ui.uploads import Upload, bullet_list, traffic_file_uploader
from dashboard.views import replay
from scenarios.replay.calibration import Calibration, calibrate, changes_for
from scenarios.replay.choosing import NoCorridorError
from scenarios.replay.fit import CurveFit
from scenarios.replay.options import ReplayOptions
from scenarios.replay.reading import MeasuredDay, read_day
from scenarios.schema.display import Display
from scenarios.schema.editing import changed

_WHY_NO_REPLAY = "why_no_replay"


def show(page: PageLayout) -> None:
    session = state.current()
    label = "Detector data with times, counts and speeds, by lane if you have it (CSV or Excel)"
    about = (
        "Several stations with their positions give a replay of the day. One station gives the"
        " road's speed and capacity."
    )
    traffic_file_uploader(label, "detector_file", partial(_load, session), about)
    upload: Upload[MeasuredDay | Calibration] | None = session.uploads.get("detector")
    if upload is None:
        replay.show_sample(page)
        return
    if upload.content is None:
        page.text(f"About {upload.name}:")
    upload.show_questions(lambda: None)
    if isinstance(upload.content, MeasuredDay):
        replay.show_upload(page, upload, upload.content)
    elif upload.content:
        _findings(page, session, upload.content)
    if why := session.uploads.get(_WHY_NO_REPLAY):
        page.aside(f"No replay: {why}")
    page.heading(f"How {upload.name} was read")
    replay.corrections(upload)
    editor(upload, ReplayOptions, lambda: None)
    if isinstance(upload.content, MeasuredDay):
        bullet_list(upload.content.report.understood)
    elif upload.content:
        data = upload.content.data
        bullet_list([*data.understood, *data.warnings, upload.content.fit.message])


def _load(session: state.Session, name: str, content: bytes) -> None:
    session.uploads["detector"] = Upload(name, content, partial(_read, session))
    session.uploads["detector"].read()


def _read(
    session: state.Session, data: bytes, answers: dict[str, str]
) -> MeasuredDay | Calibration:
    options, session.uploads[_WHY_NO_REPLAY] = ReplayOptions(**answers), ""
    if options.positions or not options.station:
        try:
            return read_day(data, options)
        except NoCorridorError as why:
            session.uploads[_WHY_NO_REPLAY] = str(why)
    return calibrate(data, options)


def _findings(page: PageLayout, session: state.Session, calibration: Calibration) -> None:
    fit, display = calibration.fit, page.display
    speed = f"Free traffic runs at {display.amount(fit.free_speed_kmh, 'kmh')}"
    if fit.capacity_veh_h:
        page.answer(f"{speed}, and a lane carries {display.amount(fit.capacity_veh_h, 'veh_h')}.")
    else:
        page.answer(f"{speed}. The capacity cannot be told: these data never reach congestion.")
    changes = changes_for(fit)
    if changed(page.scenario, changes) == page.scenario:
        st.success("Your scenario and its link now use this fit.", icon=":material/check:")
    else:
        label = "Use this fit in my scenario" if fit.curve else "Use this speed in my scenario"
        st.button(label, type="primary", on_click=acting(session.edit, changes))
    page.figures(theory.fitted(calibration.data.points, fit, display))
    fits = {"All lanes": fit} | {f"Lane {lane}": one for lane, one in calibration.by_lane.items()}
    header = ["", "Free speed", "Capacity per lane", "Typical error", "On data left out"]
    page.markup(
        render("table", header=header, rows=[_row(*item, display) for item in fits.items()])
    )
    page.aside(f"The error is the root mean square in speed. Left out: {fit.holdout}")


def _row(name: str, fit: CurveFit, display: Display) -> list[dict[str, str]]:
    capacity = display.amount(fit.capacity_veh_h, "veh_h") if fit.capacity_veh_h else "unknown"
    errors = (display.amount(error, "kmh") for error in (fit.rms_kmh, fit.holdout_rms_kmh))
    return [
        {"text": text}
        for text in (name, display.amount(fit.free_speed_kmh, "kmh"), capacity, *errors)
    ]
