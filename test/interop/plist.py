"""Python's side of plist.test.ts: `plist.py sample|convert xml|binary` prints the sample, or the file `in`, in that flavour."""
import datetime
import pathlib
import plistlib
import sys

SAMPLE = {
    "text": ["", " a <b> & 'c' \"d\" ", "Crème 日本語 😀", "one\n\ttwo", "\\U0041"],
    "integers": [0, 255, 256, 65536, 2**32, -300, 2**53 + 1, -(2**63), 2**64 - 1],
    "reals": [0.1, 2.0, -1.5],
    "flags": [True, False],
    "dates": [datetime.datetime(2024, 2, 29, 12, 34, 56), datetime.datetime(1, 1, 1)],
    "data": [b"", b"\xff\x00\x80"],
    "empty": [[], {}],
}
BINARY_ONLY = [plistlib.UID(300), datetime.datetime(2024, 2, 29, 12, 34, 56, 123456), "\x00\x01\r\n"]

action, flavour = sys.argv[1:]
if action == "convert":
    value = plistlib.loads(pathlib.Path("in").read_bytes())
else:
    value = {**SAMPLE, "binary": BINARY_ONLY} if flavour == "binary" else SAMPLE
fmt = plistlib.FMT_BINARY if flavour == "binary" else plistlib.FMT_XML
sys.stdout.buffer.write(plistlib.dumps(value, fmt=fmt, sort_keys=False))
