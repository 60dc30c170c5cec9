"""Private: the matrix form of the model, HiGHS, head passes, progress and cancel."""
