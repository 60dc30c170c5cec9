"""Private: the schema of inputs, the validated `Study` and its checks."""
