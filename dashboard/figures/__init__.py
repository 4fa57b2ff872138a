"""Plotly figures: results in, a figure out, and no Streamlit."""
