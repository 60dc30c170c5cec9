"""Private: reading sheets, writing the template, and writing the report."""
