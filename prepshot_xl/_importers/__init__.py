"""Private: other tools' cases as study tables."""
