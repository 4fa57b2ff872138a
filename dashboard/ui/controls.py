"""Widgets that show a value and report a change. Labels, ranges and help come from the schema."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, get_args, get_origin

import streamlit as st
from pydantic.fields import FieldInfo

from dashboard.ui import state
from scenarios.errors import InputError
from scenarios.schema.checking import bounds
from scenarios.schema.display import POLICY_LABELS, Display, Unit
from scenarios.schema.editing import field_at, value_at
from scenarios.schema.workspace import View

OnChange = Callable[[Any], object]

_OPTION_LABELS = POLICY_LABELS | {
    "works": "Road works",
    "cones": "Cones or drums",
    "daily": "Each day",
    "weekly": "Each week",
    "metric": "km",
    "us": "miles",
}


def acting(action: Callable[..., object], *args: Any) -> Callable[[], None]:
    """A callback whose refusal becomes a message at the top of the page."""

    def callback() -> None:
        try:
            action(*args)
        except InputError as error:
            state.current().refuse(error)

    return callback


def bound(key: str, value: Any, on_change: OnChange, clearable: bool = False) -> dict[str, Any]:
    """The arguments that tie a widget to a value, which may also change by other means."""
    # A widget that is still loading, or has just changed page, misses the value sent to it.
    just_arrived = state.current().runs_on_page <= 2
    if just_arrived or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def report() -> None:
        # Such a widget reports that it is empty, and going back can report a change that was none.
        new = st.session_state[key]
        if new != value and (new is not None or clearable):
            on_change(new)

    return {"key": key, "on_change": acting(report)}


def file_input(
    label: str, key: str, on_file: Callable[[str, bytes], object], **options: Any
) -> None:
    """Each upload is handed over once, though Streamlit reports it again on going back."""

    def report() -> None:
        file, seen = st.session_state[key], state.current().seen_files
        if file is not None and file.file_id not in seen:
            seen.add(file.file_id)
            on_file(file.name, file.getvalue())

    st.file_uploader(label, key=key, on_change=acting(report), **options)


def option_label(value: Any, display: Display, name: str = "") -> str:
    value = display.side(value) if name.endswith("side") else value
    return _OPTION_LABELS.get(value) or str(value).capitalize()


def shown(value: float, unit: Unit) -> float:
    """In the reader's unit; converted values to as many decimals as make sense."""
    value *= unit.per_metric
    return round(value, 6 if unit.per_metric in (1, 100) else 2 if abs(value) < 30 else 1)


def stored(value: float, unit: Unit) -> float:
    return round(value / unit.per_metric, 6)


def control(
    key: str, name: str, field: FieldInfo, value: Any, on_change: OnChange, **options: Any
) -> None:
    """The fitting widget for a field of the schema. `name` is its key there, which has the unit."""
    display, kinds = state.current().display, (field.annotation, *get_args(field.annotation))
    label = options.pop("label", field.title)
    options = {"help": field.description or None, **options}
    if get_origin(field.annotation) is Literal:
        values = get_args(field.annotation)
        if name.endswith("side"):
            values = tuple(sorted(values, key=display.side))
        options["format_func"] = lambda option: option_label(option, display, name)
        if len(values) > 3:
            st.selectbox(label, values, **options, **bound(key, value, on_change))
        else:
            options = {"required": True, "width": "stretch", **options}
            key += str(display.drives_on_left)  # the labels are the widget's values
            st.segmented_control(label, values, **options, **bound(key, value, on_change))
    elif bool in kinds:
        st.toggle(label, **options, **bound(key, bool(value), on_change))
    elif str in kinds:
        st.text_input(label, **options, **bound(key, value, on_change))
    else:
        _number(key, label, display.unit(name), field, value, on_change, options)


def _number(
    key: str,
    label: str,
    unit: Unit,
    field: FieldInfo,
    value: float | None,
    on_change: OnChange,
    options: dict[str, Any],
) -> None:
    kinds = (field.annotation, *get_args(field.annotation))
    kind: Callable[[float], float] = int if int in kinds else float
    least, most = bounds(field)
    low, high = (kind(shown(end, unit)) for end in (least, most))
    required = options.pop("required", type(None) not in kinds)
    step = options.pop("step", None) or (1 if int in kinds or high >= 20 else 0.05)

    def report(typed: float | None) -> None:
        # An end of the range, rounded in another unit, may lie just outside it.
        on_change(None if typed is None else kind(min(max(stored(typed, unit), least), most)))

    st.number_input(
        f"{label} ({unit.label})" if unit.label else label,
        low,
        high,
        value=None if type(None) in kinds else "min",
        step=kind(step),
        required=required,
        format="%d" if int in kinds else "%g",
        **options,
        **bound(
            f"{key}:{unit.label}",
            None if value is None else min(max(kind(shown(value, unit)), low), high),
            report,
            clearable=not required,
        ),
    )


def setting(path: str, on_change: OnChange | None = None, key: str = "", **options: Any) -> None:
    """The widget for one setting of the scenario, such as "closure.0.side"."""
    session = state.current()
    on_change = on_change or (lambda value: session.edit({path: value}))
    control(key + path, path, field_at(path), value_at(session.draft, path), on_change, **options)


def slider(key: str, label: str, value: Any, on_change: OnChange, **options: Any) -> None:
    """Its range is part of its key, since Streamlit would reset it when the range changes."""
    key = f"{key}:{options['min_value']}:{options['max_value']}"
    st.slider(label, value=value, **options, **bound(key, value, on_change))


def view_choice(name: str, labels: Mapping[Any, str], value: Any = None) -> None:
    """Buttons for one part of the view."""
    session = state.current()
    st.segmented_control(
        View.model_fields[name].title or name,
        list(labels),
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bound(
            f"view.{name}:{'|'.join(labels.values())}",
            getattr(session.workspace.view, name) if value is None else value,
            lambda new: session.look(**{name: new}),
        ),
    )


def fold(label: str, key: str = "", expanded: bool = False, **options: Any) -> Any:
    """An expander whose `.open` lets the caller skip what is out of sight."""
    return st.expander(label, expanded, key=f"fold.{key or label}", on_change="rerun", **options)
