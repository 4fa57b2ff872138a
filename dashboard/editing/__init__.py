"""The page's state, and what each edit does to it, as plain functions without Streamlit."""
