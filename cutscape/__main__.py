"""`python -m cutscape`."""

from cutscape._main import main

main()
