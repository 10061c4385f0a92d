"""Text and numbers as LaTeX, for pdflatex with no package."""

import re
import unicodedata
from functools import cache

from eosctl.messages import warn
from eosctl.tables.write.terminal import printable

_TEXT = {mark: f"\\{mark}" for mark in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "°": r"\textdegree{}",
    "«": r"$\ll$",
    "»": r"$\gg$",
    "„": ",,",
    "‚": ",",
    "\ufffd": "?",
}
_MATHS = {"−": "-", "⁻": "^-", "′": "'", "″": "''", "∕": "/", "⋅": r"\cdot", "∙": r"\cdot", "∗": r"\ast"}
_MATHS |= {"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∼": r"\sim", "≡": r"\equiv", "∝": r"\propto"}
_MATHS |= {"≪": r"\ll", "≫": r"\gg", "∓": r"\mp", "∂": r"\partial", "∇": r"\nabla", "∞": r"\infty", "√": r"\surd"}
_MATHS |= {"∑": r"\sum", "∫": r"\int", "⟨": r"\langle", "⟩": r"\rangle", "↔": r"\leftrightarrow", "⇒": r"\Rightarrow"}
_MATHS |= {"∆": r"\Delta", "ℓ": r"\ell", "ℏ": r"\hbar", "⌀": r"\oslash", "∅": r"\emptyset"}
# The Greek letters whose commands are not their names.
_MATHS |= {"ε": r"\varepsilon", "φ": r"\varphi", "ς": r"\varsigma", "ϑ": r"\vartheta", "ϱ": r"\varrho", "ο": "o"}
_MATHS |= {"ϵ": r"\epsilon", "ϕ": r"\phi"} | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
# What LaTeX reads from UTF-8 by itself, in its default font encoding.
_KNOWN = re.compile(r"(?![ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ])[ -ſȘ-ț˘˙˜˝ˆˇ‐-―‘’“”†‡•…‰€℃№™←↑→↓]")
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0307": ".", "\u0308": '"'}
_SHIFTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}


@cache
def _character(c: str) -> str | None:
    """None if it takes another font."""
    if c in _TEXT or c in _MATHS or _KNOWN.match(c):
        return f"${_MATHS[c]}$" if c in _MATHS else _TEXT.get(c, c)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(c, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] == 'SMALL' else name.title()}$" if "Α" <= c <= "ω" else None
    if (plainer := unicodedata.normalize("NFKD", c)) == c:
        return None
    text = _converted(plainer)
    shift = _SHIFTS.get(unicodedata.decomposition(c).partition(" ")[0])
    return f"{shift}{{{text}}}" if text and shift else text


def _converted(text: str) -> str | None:
    """Of one character, and the accents that follow it; or of the several that stand for one, as °F does for ℉."""
    pieces: list[str] = []
    for c in text:
        if (piece := f"\\{_ACCENTS[c]}{{{pieces.pop()}}}" if c in _ACCENTS and pieces else _character(c)) is None:
            return None
        pieces.append(piece)
    return "".join(pieces)


def _piece(match: re.Match[str]) -> str:
    if (converted := _converted(match[0])) is None:
        warn("the table has characters that pdflatex lacks; XeLaTeX or LuaLaTeX sets them, with a font that has them")
    return converted or match[0]


def latex_text(text: str) -> str:
    text = re.sub(rf".[{''.join(_ACCENTS)}]+|[^\w ]|[_\x80-\U0010ffff]", _piece, printable(text))
    text = re.sub(r"(?<!\\)([-`'!?])(?=[-`'](?!\$))", r"\1{}", text)  # no ligatures
    return "{}" + text if text.lstrip().startswith(("[", "*")) else text  # after \\ these would be its arguments


def latex_number(text: str) -> str:
    if not (number := re.fullmatch(r"(-?[\d.]+)(?:e([-+]\d+))?", text)):
        return latex_text(text)  # what stands for an empty cell
    return f"${number[1]} \\times 10^{{{int(number[2])}}}$" if number[2] else f"${text}$" if "-" in text else text
