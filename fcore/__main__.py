"""Lets ``python -m fcore`` stand for the ``fcore`` command."""

from fcore.cli.main import main

if __name__ == "__main__":
    main(prog_name="fcore")
