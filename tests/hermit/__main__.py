import argparse
import sys
from contextlib import closing, suppress

from tests.oracle import DL_KINDS, SCOPED_KINDS, generate

from .hunt import Hunt, Worker
from .jvm import Hermit, NoVerdictError, missing


def arguments():
    parser = argparse.ArgumentParser(
        "python -m tests.hermit", description="Compare the reasoner with HermiT."
    )
    parser.add_argument("kinds", help=f"one or more of {','.join(DL_KINDS + SCOPED_KINDS)}")
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("last", type=int, help="the seed to stop before")
    parser.add_argument("--cache", default=".hermit-cache", help="the file that keeps HermiT's answers")
    parser.add_argument("--hermit-limit", type=float, default=3, help="HermiT's processor seconds for a case")
    parser.add_argument("--limit", type=float, default=30, help="the reasoner's seconds for a case")
    modes = parser.add_mutually_exclusive_group()
    for flag, subject, purpose in (
        ("--large", "shortcuts", "take the shortcuts for large inputs"),
        ("--oracle", "oracle", "test the finite oracle in place of the reasoner"),
        ("--fill", None, "only fill the cache"),
    ):
        modes.add_argument(flag, dest="subject", action="store_const", const=subject, help=purpose)
    parser.set_defaults(subject="reasoner")
    return parser.parse_args()


def fill(kind, seeds, hermit):
    for seed in seeds:
        with suppress(NoVerdictError):
            hermit.answers(generate(kind, seed))
        if (seed + 1) % 500 == 0 or seed == seeds[-1]:
            print(f"{kind}: cached up to seed {seed}", flush=True)


def main():
    options = arguments()
    if needed := missing():
        return f"Install {needed} first."
    seeds, failed = range(options.first, options.last), False
    with (
        closing(Hermit(options.hermit_limit, options.cache)) as hermit,
        closing(Worker(options.limit)) as worker,
    ):
        for kind in options.kinds.split(","):
            if options.subject is None:
                fill(kind, seeds, hermit)
                continue
            hunt = Hunt(kind, hermit, worker, options.subject)
            for seed in seeds:
                hunt.check(seed)
            print(hunt.summary(), flush=True)
            failed |= hunt.failed()
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
