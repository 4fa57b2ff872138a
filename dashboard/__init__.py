"""Pages, figures, the report and the command line. Private: see docs/architecture.md."""
