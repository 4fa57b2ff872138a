"""From the bytes of a spreadsheet or text table to named columns, numbers and times."""
