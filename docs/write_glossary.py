"""Writes docs/glossary.md from upriver.common.glossary: python docs/write_glossary.py"""

from pathlib import Path

from upriver.common.glossary import MEANINGS

PAGE = Path(__file__).with_name("glossary.md")


def page() -> str:
    entries = (f"- **{term[0].upper()}{term[1:]}.** {text}\n" for term, text in MEANINGS.items())
    return "<!-- Written by docs/write_glossary.py -->\n# Glossary\n\n" + "".join(entries)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
