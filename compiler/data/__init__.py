"""Reading data sources into tables of coded keys."""
