import sys

from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from dashboard.ui.controls import bound

    def keep(value):
        st.session_state["kept"] = value

    kept = st.session_state.setdefault("kept", "km")
    st.selectbox("Units", ["km", "miles"], index=None, **bound("units", kept, keep))


def test_a_widget_that_reports_no_value_changes_nothing_and_gets_its_value_back(monkeypatch):
    # AppTest replaces __main__, which processes spawned by later tests would then run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    app = AppTest.from_function(page, default_timeout=60).run()
    assert app.selectbox[0].set_value(None).run().session_state["kept"] == "km"
    assert app.selectbox[0].value == "km"
    assert app.selectbox[0].set_value("miles").run().session_state["kept"] == "miles"
