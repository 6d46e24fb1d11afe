"""Escapes a user's text, so that Markdown and LaTeX show it exactly as it was typed."""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import unicode_to_latex

# pylatexenc knows more characters than these, but the others need further packages.
_WITHOUT_PACKAGES = re.compile(
    "[ -~\xa0-ňŊ-žΆΈ-ΊΌΎΏΑ-Ωά-ώ‐‒-―‖‘-‚“-„†-•…‰-‴‹›⁰ⁱ⁴-₎€℃℉ℓ№™←-↔⇐-⇔∀∂∃∆-∉∏∑−∓∘√∝∞∧-∫≈≠≡≤≥⋅⟨⟩]"
)
_IN_T1 = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›"  # the default font encoding lacks these
_AS_TYPED = "¸ƒ฿※₡₤₦₩₫₱◦♪"  # LaTeX itself reads these
_ABOVE = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c"
_ACCENTS = dict(zip(_ABOVE, "`'^~=u.\"rHv", strict=True))
_ACCENTS |= {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
# pylatexenc leaves these, though they can start an argument or print as another sign.
_SIGNS = {sign: f"{{{sign}}}" for sign in "[]*`'"} | {"|": r"\textbar{}", '"': r'\texttt{"}'}
_SIGNS |= {"ẞ": "SS", "∇": r"$\nabla$", "‱": r"\textpertenthousand{}"}


def literal_markdown(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>#|$&~!:@]|^[-+=]|(?<=www)\.)", r"\\\1", text)


def literal_latex(text: str) -> str:
    """Escape a text for plain pdfLaTeX. A character that it lacks is given by its code."""
    characters = map(_latex_character, unicodedata.normalize("NFC", text))
    return "".join("-{}" if c == "-" and "--" in text else c for c in characters)


@cache
def _latex_character(character: str) -> str:
    if character in _SIGNS or character in _AS_TYPED or character == "\n":
        return _SIGNS.get(character, character)
    if _WITHOUT_PACKAGES.match(character):
        code: str = unicode_to_latex(character, replacement_latex_protection="braces-all")
        return _in_t1(code) if character in _IN_T1 else code
    plain = unicodedata.normalize("NFKC", character)  # such as a ligature's letters
    if plain != character:
        return literal_latex(plain)
    return _accented(character) or f"{{[}}U+{ord(character):04X}{{]}}"


def _accented(character: str) -> str:
    """Build a Latin letter such as ệ from its accents. LaTeX stacks no two above a letter."""
    base, *marks = list(unicodedata.normalize("NFD", character))
    above = [mark for mark in marks if mark in _ABOVE]
    if not re.match("[a-zA-ZæÆøØ]", base) or above[1:] or not set(marks) <= _ACCENTS.keys():
        return ""
    code = f"\\{base}" if above and base in "ij" else base  # without its dot
    for mark in reversed(marks):
        code = f"\\{_ACCENTS[mark]}{{{code}}}"
    return _in_t1(code) if "\u0328" in marks else code


def _in_t1(code: str) -> str:
    return rf"{{\fontencoding{{T1}}\selectfont{code}}}"


def about_code_points(latex: str) -> list[str]:
    """Return a caution about the characters that `literal_latex` could only give by their codes."""
    codes = dict.fromkeys(re.findall(r"\{\[\}U\+([0-9A-F]{4,5})\{\]\}", latex))
    if not codes:
        return []
    shown = " ".join([chr(int(code, 16)) for code in codes][:8])
    return [
        f"pdfLaTeX cannot set {shown}, so the LaTeX has codes such as [U+{next(iter(codes))}] "
        "there. Use other names, or another format."
    ]
