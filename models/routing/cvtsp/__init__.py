"""The exact methods for `cvtsp`."""
