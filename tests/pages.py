"""Reading an exported page without a browser."""

import base64
import gzip
import re


def content_of(page):
    """What the page's bytes hold, unpacked: its run or its figures."""
    digits = re.search(rb'id="content">(.*?)<', page)[1]
    return gzip.decompress(base64.b64decode(digits))
