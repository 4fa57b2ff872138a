"""The entry for `streamlit run dashboard/app.py`. The `laneflow` command serves the same app."""

import streamlit as st

from dashboard import server

server.take_settings_from_streamlit()
app = st.App(**server.app_arguments())  # Streamlit looks for this line in the file's text
