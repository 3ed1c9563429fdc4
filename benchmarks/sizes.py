"""Time and memory at the usual size of a study, and at ten times that."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import sites, watched


def logger(folder: Path, rows: int, kind: str) -> Path:
    """A salinity record with a reading every 15 minutes."""
    table = pd.DataFrame({"date": pd.date_range("2015-01-01", periods=rows, freq="15min")})
    table["salinity"] = (18 + 8 * np.sin(np.arange(rows) / 7.9)).round(1)
    table.to_csv(folder / "log.csv", index=False) if kind == "csv" else table.to_excel(folder / "log.xlsx", index=False)
    series = f'{{ file = "log.{kind}", column = "salinity" }}'
    (folder / "log.toml").write_text(
        f'model = "tktd-salinity"\nregistry = "clam-cadmium-estuary"\n[parameters]\nsalinity = {series}\n'
    )
    return folder / "log.toml"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        out = ("--out", folder / "out")
        for times in (1, 10):
            print(
                f"{16384 * times:,} draws, three sites:", watched("run", "abalone-zinc", "--draws", 16384 * times, *out)
            )
            print(f"{30 * times} sites:", watched("run", sites(folder, 30 * times), *out))
            for kind in ("csv", "xlsx"):
                print(
                    f"Checking {35_040 * times:,} rows of {kind}:",
                    watched("check", logger(folder, 35_040 * times, kind)),
                )
