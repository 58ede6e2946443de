"""Measure, and write the page."""

import argparse
import warnings
from pathlib import Path

from benchmarks.harness import Bench
from benchmarks.page import SECTIONS, replace_section
from edgeon import InputWarning

_ROOT = Path(__file__).parents[1]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders",
        nargs="*",
        type=Path,
        help="of scenarios, with best_known.csv; or single scenarios",
    )
    parser.add_argument("--facility", type=Path, help="a folder with values.csv")
    parser.add_argument("--stations", type=Path, help="a list of at least 3,000 stations")
    parser.add_argument("--checker", type=Path, help="a script that takes a scenario and a plan")
    parser.add_argument("--rollout-checker", type=Path, help="one that takes a rollout's folder")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--work", type=Path, default=_ROOT / "build/benchmarks")
    parser.add_argument("--page", type=Path, default=_ROOT / "docs/benchmarks.md")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=SECTIONS,
        metavar="SECTION",
        help=f"measure these, in this order, and keep the page's others: {', '.join(SECTIONS)}",
    )
    parser.add_argument(
        "--scenarios",
        nargs="+",
        default=(),
        metavar="NAME",
        help="in tables of scenarios, just these: operator-1000, pmed7, beasley-cap41, "
        "covering-200-10 (stations and capacity)",
    )
    return parser


def main() -> None:
    parser = _parser()
    options = vars(parser.parse_args())
    only, page, bench = options.pop("only"), options.pop("page"), Bench(**options)
    if bench.seeds < 1:
        parser.error("--seeds must be at least 1")
    for path in (
        *bench.folders,
        bench.facility,
        bench.stations,
        bench.checker,
        bench.rollout_checker,
    ):
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    warnings.simplefilter("ignore", InputWarning)
    bench.work.mkdir(parents=True, exist_ok=True)
    for heading, measure in (SECTIONS[name] for name in only or SECTIONS):
        if body := measure(bench):
            print(f"\n## {heading}\n\n{body}", flush=True)
            replace_section(page, bench, heading, body)
        else:
            print(f"Nothing to measure for {heading!r}: the page keeps what it had.", flush=True)


if __name__ == "__main__":
    main()
