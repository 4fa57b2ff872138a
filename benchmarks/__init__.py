"""Checks of Laneflow against theory, data and other simulators, and of its speed."""
