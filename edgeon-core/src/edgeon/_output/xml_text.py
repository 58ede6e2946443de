"""The characters that XML cannot hold, not even as references."""

import re

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def spelled_out(text: str) -> str:
    return NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
