"""`python -m pursuit_cli` is `pursuit`."""

from pursuit_cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
