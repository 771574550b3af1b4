"""Writing a program as text."""
