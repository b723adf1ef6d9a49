import sys

from bench.cli import main
from bench.tasks import Bench

try:
    sys.exit(main(sys.argv[1:], Bench()))
except KeyboardInterrupt:
    sys.exit(130)
