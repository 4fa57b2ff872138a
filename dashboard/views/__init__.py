"""One module for each page, with a `show()`. A page holds layout alone."""
