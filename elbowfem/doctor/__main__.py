"""`python -m elbowfem.doctor`, which works even if the command line's own library is broken."""

import sys

from elbowfem.doctor.findings import print_findings

if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(print_findings(as_json="--json" in sys.argv[1:]))
