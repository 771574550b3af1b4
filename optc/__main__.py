"""The `optc` process, also started as `python -m optc`."""

import gc


def run() -> None:
    # Nearly every object is made by an import and lives to the end, so collecting garbage as often as
    # usual, and again on exit, takes a fifth of a small model's time and frees nothing.
    gc.set_threshold(100_000)
    from optc.cli import main

    try:
        main(prog_name="optc")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
