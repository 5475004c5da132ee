"""What SCRAM 0.16.2 answers for a fault tree, as pinned in ``scram.json``, so that no test needs SCRAM.

A tree that is not pinned yet is put to the ``scram`` on the PATH, and its answer is added to the file.
"""

import hashlib
import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

PINNED = Path(__file__).with_suffix(".json")


def by_scram(text, t=100):
    """The ``probability`` of the top event to six digits, and the number of minimal cut sets as ``products``."""
    answers, key = json.loads(PINNED.read_text()), hashlib.sha256(f"{t} {text}".encode()).hexdigest()[:12]
    if key not in answers:
        with TemporaryDirectory() as folder:
            (path := Path(folder, "tree.xml")).write_text(text)
            flags = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1000", "--mission-time", str(t)]
            report = subprocess.run(["scram", *flags, path], capture_output=True, check=True).stdout
        found = ElementTree.fromstring(report).find(".//sum-of-products")
        answers[key] = {"probability": float(found.get("probability")), "products": int(found.get("products"))}
        lines = (f"{json.dumps(key)}: {json.dumps(answer)}" for key, answer in sorted(answers.items()))
        PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return answers[key]
