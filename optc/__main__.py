"""`python -m optc`."""

from optc.cli import main

if __name__ == "__main__":
    main(prog_name="optc")
