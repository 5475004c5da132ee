"""``python -m rbd`` is the ``rbd`` command."""

from rbd.cli.app import main

if __name__ == "__main__":
    main()
