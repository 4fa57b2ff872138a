"""Running a scenario, and what comes back: fields, measures and their store."""
