"""Finding the few pairs that a filter may pass, without making all of them.

Whatever is found here is still filtered afterwards. So it may keep too much, and a test that cannot be
evaluated out of its written order is just left out.
"""
