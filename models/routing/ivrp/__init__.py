"""The exact method for `ivrp` and `ivrp-line`."""
