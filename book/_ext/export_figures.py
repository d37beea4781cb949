"""Write the built site's figures as files for slides. This is ``make figures``."""

import base64
import io
import sys
from pathlib import Path

from bs4 import BeautifulSoup
from PIL import Image


def export(site: Path, folder: Path) -> int:
    """Write each numbered figure, such as Fig. 5.2 to fig-5.2.png, and count them."""
    folder.mkdir(parents=True, exist_ok=True)
    captions = []
    for page in sorted(site.glob("book/**/*.html")):
        article = BeautifulSoup(page.read_text("utf-8"), "html.parser")
        for figure in article.select("figure:has(img):has(.caption-number)"):
            number, text = figure.select(".caption-number, .caption-text")
            name = f"fig-{number.get_text().split()[-1]}.png"
            address = str(figure.select("img")[0]["src"])
            webp = io.BytesIO(base64.b64decode(address.partition(",")[2]))
            Image.open(webp).save(folder / name, compress_level=3)
            captions.append(f"{name}\t{text.get_text()}\n")
    (folder / "captions.txt").write_text("".join(captions), "utf-8")
    return len(captions)


if __name__ == "__main__":
    site, folder = map(Path, sys.argv[1:])
    print(f"Wrote {export(site, folder)} figures to {folder}")
