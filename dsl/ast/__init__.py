"""The checked model: its declarations and their expressions."""
