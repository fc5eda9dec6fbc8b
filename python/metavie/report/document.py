"""What every page has around its content."""
from pathlib import Path

from .markup import text

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def document(title: str, banner: str, top: str, sections: list[tuple[str, str, str]], footer: str) -> str:
    """The title is a user's text, and all else is markup. A section has a key, a heading and its content."""
    return "\n".join([
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
        f"<title>{text(title)} · metavie</title>",
        f"<style>\n{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style></head><body>",
        f"<header><div>{banner}</div></header>",
        "<nav><div>" + "".join(f'<a href="#{key}">{heading}</a>' for key, heading, _ in sections) + "</div></nav>",
        f"<main>{top}",
        *(f'<section id="{key}"><h2>{heading}</h2>{content}</section>' for key, heading, content in sections),
        f"</main><footer>{footer}</footer></body></html>\n"])
