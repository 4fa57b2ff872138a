"""When things happen: the calendar, the traffic at any moment, the jobs' shifts, and `expand`."""
