"""Private: what one click or command runs, which may be many solves."""
