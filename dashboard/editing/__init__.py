"""What an edit on the page does to a scenario, as plain functions without Streamlit."""
