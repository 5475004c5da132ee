"""How SCRAM solves a fault tree. It is a program, so its start is timed with it."""

import re
import subprocess


def fault_tree(path):
    def probability():
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
        report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        return float(re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)[1])

    return probability
