"""The command line, as `python -m coshare`."""

from coshare.cli import main

if __name__ == "__main__":
    main()
