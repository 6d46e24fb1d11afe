"""Escapes a user's text, so that Markdown and LaTeX show it exactly as it was typed."""

import re
import unicodedata

from pylatexenc.latexencode import unicode_to_latex

# pylatexenc knows more characters than these, but the others need further packages.
_WITHOUT_PACKAGES = re.compile(
    "[ -~\xa0-ňŊ-žΆΈ-ΊΌΎΏΑ-Ωά-ώ‐‒-―‖‘-‚“-„†-•…‰-‴‹›⁰ⁱ⁴-₎€℃℉ℓ№™←-↔⇐-⇔∀∂∃∆-∉∏∑−∓∘√∝∞∧-∫≈≠≡≤≥⋅⟨⟩]"
)
_IN_T1 = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›"  # the default font encoding lacks these
_AS_TYPED = "ȘșȚțǍǎǏǐǑǒǓǔǢǣḍḥṃṇṛṣṭ"  # LaTeX itself reads these
# pylatexenc leaves these, though they can start an argument or print as another sign.
_SIGNS = {sign: f"{{{sign}}}" for sign in "[]*`'"} | {"|": r"\textbar{}", '"': r'\texttt{"}'}
_MOST_SHOWN = 8


def literal_markdown(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>#|$&~!:@]|^[-+=]|(?<=www)\.)", r"\\\1", text)


def literal_latex(text: str) -> str:
    """Escape a text for plain pdfLaTeX. A character that it lacks is given by its code."""
    characters = map(_latex_character, unicodedata.normalize("NFC", text))
    return "".join("-{}" if c == "-" and "--" in text else c for c in characters)


def _latex_character(character: str) -> str:
    if character in _SIGNS or character in _AS_TYPED or character == "\n":
        return _SIGNS.get(character, character)
    if _WITHOUT_PACKAGES.match(character):
        code: str = unicode_to_latex(character, replacement_latex_protection="braces-all")
        return rf"{{\fontencoding{{T1}}\selectfont{code}}}" if character in _IN_T1 else code
    plain = unicodedata.normalize("NFKC", character)  # such as a ligature's letters
    return literal_latex(plain) if plain != character else f"{{[}}U+{ord(character):04X}{{]}}"


def about_code_points(latex: str) -> list[str]:
    """Return a caution about the characters that `literal_latex` could only give by their codes."""
    codes = dict.fromkeys(re.findall(r"\{\[\}U\+([0-9A-F]{4,5})\{\]\}", latex))
    missing = [chr(int(code, 16)) for code in codes]
    if not missing:
        return []
    shown = " ".join(missing[:_MOST_SHOWN]) + (" …" if missing[_MOST_SHOWN:] else "")
    return [
        f"pdfLaTeX cannot set {shown}, so the LaTeX has codes such as [U+{next(iter(codes))}] "
        "there. Use other names, or another format."
    ]
