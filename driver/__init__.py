"""From a formulation to a verified result."""
