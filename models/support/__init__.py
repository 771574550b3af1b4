"""What the families of library models share."""
