"""`python -m lasolve PROGRAM.py ARGUMENTS` runs a program of PySAT's, in which the solver "lasolve" then exists."""

import os
import runpy
import sys

from lasolve import install

if len(sys.argv) < 2 or not os.path.isfile(sys.argv[1]):
    sys.exit("usage: python -m lasolve PROGRAM.py [ARGUMENTS]")
install()
del sys.argv[0]
sys.path[0] = os.path.dirname(os.path.abspath(sys.argv[0]))
runpy.run_path(sys.argv[0], run_name="__main__")
