"""Input checks and time axes: all that stands between a user and the methods."""
