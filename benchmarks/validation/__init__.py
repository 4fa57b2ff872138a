"""The evidence behind docs/validation.md."""
