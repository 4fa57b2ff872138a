"""Other ways to simulate a lane closure, behind one description of the job."""
