"""Numerics of the multi-lane traffic model. Private: see docs/architecture.md."""
