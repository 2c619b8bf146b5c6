"""A hook of mkdocs that turns the manual's equations into MathML, which browsers draw unaided.

The pages use GitHub's two notations, so that they can be read there too: a fenced block whose
language is `math`, and a code span between dollar signs.
"""

import html
import re

from latex2mathml.converter import convert

BLOCK = re.compile(r'<pre><code class="language-math">(.*?)</code></pre>', re.DOTALL)
INLINE = re.compile(r"\$<code>([^<]*)</code>\$")


def mathml(escaped_latex, display):
    markup = convert(html.unescape(escaped_latex).strip(), display=display)
    # The converter passes on a command that it does not know as if it were a symbol.
    if unknown := re.findall(r"\\[A-Za-z]+", markup):
        raise ValueError(f"Cannot typeset {unknown[0]} in {escaped_latex}")
    # As an identifier, "log" would run into its neighbours.
    return markup.replace("<mi>log</mi>", '<mo lspace="0.15em" rspace="0.15em">log</mo>')


def on_page_content(content, **_):
    content = BLOCK.sub(lambda found: f"<p>{mathml(found[1], 'block')}</p>", content)
    return INLINE.sub(lambda found: mathml(found[1], "inline"), content)
