"""Where the launcher, the pages and the assets are: in the wheel, or at the top of a checkout."""

import json
import re
from pathlib import Path
from urllib.parse import quote

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
ASSETS = APP_FOLDER / "assets"
PLAYER_STYLES = ("player", "stage", "curves", "effects", "tables", "narrow")


def styles(*names: str) -> str:
    return "".join((ASSETS / "css" / f"{name}.css").read_text("utf-8") for name in names)


def import_map(entry: str = "") -> str:
    """Every JavaScript module, or those that `entry` needs, as data addresses by their names.

    A file on disk cannot import its neighbours, and a server is slow to send them one by one.
    """
    modules, scripts = {}, ASSETS / "js"
    paths = [scripts / entry] if entry else sorted(scripts.glob("*/*.js"))
    for path in paths:  # the list grows by what each one imports
        folder = f"hsviz/{path.parent.name}"
        source = path.read_text("utf-8").replace('from "./', f'from "{folder}/')
        source = source.replace('from "../', 'from "hsviz/')
        imported = dict.fromkeys(re.findall(r'from "hsviz/(.+?)"', source))
        paths += [scripts / name for name in imported if scripts / name not in paths]
        source += f"//# sourceURL={folder}/{path.name}"  # its name in an error's trace
        encoded = quote(source, safe=" /(),.:;=[]{}")  # this compresses better than base 64
        modules[f"{folder}/{path.name}"] = f"data:text/javascript;charset=utf-8,{encoded}"
    return json.dumps({"imports": modules})


def modules_script() -> str:
    """An import map must stand in the page itself, so this script puts it there."""
    settings = json.dumps({"type": "importmap", "text": import_map()})
    script = f'Object.assign(document.createElement("script"), {settings})'
    return f"document.currentScript.after({script});\n"


def plotly_script() -> str:
    """The plotly.js that the plotly package ships, so that nothing comes from a CDN."""
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())
