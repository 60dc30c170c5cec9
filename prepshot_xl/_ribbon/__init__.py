"""Private: the job behind the buttons."""
