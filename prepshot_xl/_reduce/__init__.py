"""Private: from a full year of series to a study of representative days."""
