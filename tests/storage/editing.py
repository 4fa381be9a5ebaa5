"""Edits a saved analysis as a user would."""

import json

from leadline.storage import saved

DELETE = object()


def loaded_after(text, edits):
    document = json.loads(text)
    for path, value in edits:
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
        target = document
        for step in parents:
            target = target[step]
        if value is DELETE:
            del target[last]
        else:
            target[last] = value
    return saved.loads(json.dumps(document).encode())
