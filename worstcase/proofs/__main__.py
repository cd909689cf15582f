"""``python -S -m worstcase.proofs FILE``: the checker with no library installed."""

import argparse
import json
import sys

from worstcase.proofs import Refused, check
from worstcase.proofs.report import progress_lines


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m worstcase.proofs", description="Verify a certificate.")
    parser.add_argument("file")
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    parser.add_argument("--processes", type=int, metavar="N", help="default: one for each core, up to 8")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    arguments = parser.parse_args()
    if arguments.processes is not None and arguments.processes < 1:
        parser.error("--processes must be 1 or more")
    progress = None if arguments.quiet else progress_lines(lambda text: print(text, file=sys.stderr))
    try:
        report = check(arguments.file, processes=arguments.processes, progress=progress)
    except OSError as error:
        print(f"error: cannot read {arguments.file!r}: {error.strerror}", file=sys.stderr)
        return 2
    except Refused as flaw:
        print(f"refused: {flaw}", file=sys.stderr)
        if arguments.json:
            print(json.dumps({"valid": False, "reason": str(flaw)}))
        return 1
    except KeyboardInterrupt:
        return 130
    text = json.dumps(report.to_json()) if arguments.json else repr(report)
    print(text.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))
    return 0


if __name__ == "__main__":
    sys.exit(main())
