"""What the timeline's tests share."""

from pathlib import Path

from scenarios.schema.files import from_toml

FOLDER = Path(__file__).parents[2] / "samples" / "timeline"
DAY = 1440


def sample(name, *replacements):
    """A scenario file, with each (old, new) piece of its text replaced."""
    text = (FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return from_toml(text.encode())


def figures(measured):
    """Of a summary, or of what one job adds."""
    return [measured.delay_veh_h, measured.worst_delay_min, measured.max_queue_km]
