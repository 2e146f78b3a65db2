"""What was asked for: a job, its grid and axes, and the file that states it."""
