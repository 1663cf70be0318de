"""Record the verdicts that the Reproduce page opens on: python scripts/record_verdicts.py prices.csv"""

import sys
from pathlib import Path

import msgspec

from tailviz.data.files import ReadOptions, read_paths
from tailviz.paper import figure_claims, simulations
from tailviz.paper.experiments import run_study
from tailviz.paper.recorded import RECORD
from tailviz.paper.study import NEEDS, paper_study
from tailviz.paper.table_claims import table_verdicts

if __name__ == "__main__":
    study = paper_study(read_paths(sys.argv[1:], ReadOptions()))
    if study.skipped or not study.is_all_papers:
        sys.exit(f"The record needs {NEEDS}.")
    verdicts = (
        *figure_claims.figure_verdicts(
            simulations.figure_1(), simulations.figure_2(), simulations.figure_3()
        ),
        *table_verdicts(run_study(study)),
    )
    text = msgspec.json.encode(verdicts, enc_hook=bool)
    Path(str(RECORD)).write_bytes(msgspec.json.format(text, indent=1) + b"\n")
