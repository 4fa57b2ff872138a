"""An on-ramp's traffic: a share of the main road's, steps of its own, a count file or an AADT."""

from functools import partial

import streamlit as st

from dashboard.editing.placing import usual_ramp_share
from dashboard.sidebar import aadt
from dashboard.sidebar.count_file import FILE_HELP, CountUpload, reading_fold, series_picker
from dashboard.sidebar.steps import steps_table
from dashboard.ui.controls import bound, fold, setting
from dashboard.ui.state import Session
from dashboard.ui.text import plain
from dashboard.ui.uploads import traffic_file_uploader
from scenarios.schema.editing import value_at
from scenarios.timeline.from_counts import counts_name, ramp_traffic, ramp_with_week

_KEY = "ramp counts"
_KINDS = {"share": "A share of the main road's", "steps": "Its own steps", "week": "Its own counts"}


def show(session: Session, path: str) -> None:
    ramp, has_a_flow = value_at(session.draft, path), session.draft["demand"]["profile"] is not None
    kind = "week" if ramp["week_veh_h"] else "steps" if ramp["share_of_main"] is None else "share"

    def choose(new: str) -> None:
        share = {"share_of_main": usual_ramp_share(session.draft)} if new == "share" else {}
        session.edit(ramp_traffic(path, **share))

    kinds = [each for each in _KINDS if each in (kind, "steps") or (each == "share" and has_a_flow)]
    st.selectbox(
        "The ramp's traffic",
        kinds,
        format_func=_KINDS.__getitem__,
        **bound(f"{path}.kind", kind, choose),
    )
    if kind == "share":
        setting(f"{path}.share_of_main", label="Share", required=True, step=1)
    elif kind == "steps":
        steps_table(session, f"{path}.profile", ramp["profile"])
    else:
        source = ramp["source"] or "a typical week"
        st.caption(plain(f"From {source}: up to {max(ramp['week_veh_h']):,.0f} vehicles/h."))
    if (own := fold("Count file or AADT for this ramp", f"{path}.counts", type="compact")).open:
        with own:
            traffic_file_uploader(
                "The ramp's count file", f"{path}.file", partial(_load, session, path), FILE_HELP
            )
            if (upload := _in_use(session)) and upload.path == path:
                series_picker(upload, partial(_apply, session, upload), f"{path}.")
            aadt.for_a_ramp(session, path)


def reading(session: Session) -> None:
    """In the main area: how the latest ramp's file was read, with the means to correct it."""
    if upload := _in_use(session):
        reading_fold(upload, "The ramp's counts", partial(_apply, session, upload))


def _in_use(session: Session) -> CountUpload | None:
    """The file, until its ramp is removed or takes other traffic."""
    upload, ramps = session.uploads.get(_KEY), session.draft["on_ramp"]
    if upload is None:
        return None
    paths = [
        f"on_ramp.{n}" for n, ramp in enumerate(ramps) if upload.counts_name in ("", ramp["source"])
    ]
    if upload.path not in paths:  # a ramp before it may have gone
        upload.path = paths[0] if paths and upload.counts_name else ""
    return upload if upload.path else None


def _load(session: Session, path: str, name: str, data: bytes) -> None:
    upload = session.uploads[_KEY] = CountUpload.of(name, data)
    upload.path = path
    _apply(session, upload)


def _apply(session: Session, upload: CountUpload) -> None:
    if upload.series is not None:
        week = upload.series.week()
        upload.notes, upload.counts_name = (
            tuple(week.notes),
            counts_name(upload.name, upload.series),
        )
        session.edit(ramp_with_week(upload.path, week.veh_h, upload.counts_name))
