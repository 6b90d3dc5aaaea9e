"""What `doctor` prints."""

import json
import platform
import sys
import textwrap
from dataclasses import asdict

from elbowfem.doctor.checks import examine, requirements, version_of
from elbowfem.version import VERSION

_VERDICTS = {
    "ok": "Everything works.",
    "warning": "Every analysis gives its numbers and plots, but see the warnings.",
    "failed": "This install is broken: see the cures above.",
}


def print_findings(as_json: bool) -> int:
    """Check the install, print what was found, and return the exit status."""
    print("Checking. The first time, kernels are compiled: allow a minute.", file=sys.stderr)
    needed = requirements()
    libraries = {name: version_of(name) for name in needed}
    own = {"elbowfem": VERSION, "python": platform.python_version()}
    checks = examine(needed)
    status = max((check.status for check in checks), key=list(_VERDICTS).index)
    if as_json:
        document = {
            "status": status,
            "platform": platform.platform(),
            "executable": sys.executable,
            "versions": own | libraries,
            "checks": [asdict(check) for check in checks],
        }
        print(json.dumps(document, indent=2))
    else:
        print(f"elbowfem {VERSION}, Python {own['python']} ({sys.executable})")
        print(platform.platform())
        pins = " ".join(f"{name}=={version}" for name, version in libraries.items() if version)
        print(textwrap.fill(pins, 100, break_on_hyphens=False), end="\n\n")
        for check in checks:
            print(f"{check.status:<9}{check.name:<15}{check.found}")
            if check.cure:
                print(f"{'':<24}Cure: {check.cure}")
        print(f"\n{_VERDICTS[status]}")
    return int(status == "failed")
