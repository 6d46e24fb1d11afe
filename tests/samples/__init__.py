"""Files and links as each format version wrote them. They must open for ever: never edit one."""

from pathlib import Path

SAMPLES = Path(__file__).parent
NASTY = "=1+1 <b>x</b> </script> 50% & $5_a Müller"
