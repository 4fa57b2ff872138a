"""The compiled inner loops. `arrays` states the conventions that they all share."""
