"""Solves a MATPOWER file with PYPOWER's DC optimal power flow, and prints its cost per hour."""

import re
import sys
from pathlib import Path

import numpy as np
from pypower.api import ppoption, rundcopf

# PYPOWER reads no .m files, and this process must not borrow the reader that it is timed against.
text = re.sub(r"%.*", "", Path(sys.argv[1]).read_text(encoding="utf-8"))
case = {"version": "2", "baseMVA": float(re.search(r"mpc\.baseMVA\s*=\s*([\d.]+)", text)[1])}
for name in ("bus", "gen", "branch", "gencost"):
    rows = re.search(rf"mpc\.{name}\s*=\s*\[(.*?)\]", text, re.DOTALL)[1].split(";")
    case[name] = np.array([row.split() for row in rows if row.strip()], dtype=float)
# With fewer than 21 columns, PYPOWER takes the case for version 1.
case["gen"] = np.pad(case["gen"], ((0, 0), (0, 21 - case["gen"].shape[1])))
result = rundcopf(case, ppoption(VERBOSE=0, OUT_ALL=0, OPF_IGNORE_ANG_LIM=True))
if not result["success"]:
    sys.exit("PYPOWER did not converge")
print(result["f"])
