"""From text to the parse tree."""
