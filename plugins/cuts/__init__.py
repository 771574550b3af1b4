"""What Benders and outer approximation share: a master problem that is tightened by cuts."""
