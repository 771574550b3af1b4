"""The released import path of `Options`."""

from optc.driver.options import Options

__all__ = ["Options"]
