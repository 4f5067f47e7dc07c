"""Names for results: equal fingerprints promise equal samples."""

import hashlib
import pickle
import uuid


def fingerprint(*parts: object) -> str:
    """A digest of values and module-level functions. Anything else gets a name of its own."""
    try:
        # Only ever hashed, never loaded.
        data = pickle.dumps(parts, protocol=5)
    except (pickle.PicklingError, AttributeError, TypeError):
        return unique()
    # Functions are pickled by name, and a notebook may redefine one under the same name.
    return unique() if b"__main__" in data else hashlib.sha256(data).hexdigest()[:32]


def unique() -> str:
    return uuid.uuid4().hex
