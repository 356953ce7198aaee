"""Findings as the output of a notebook's cell: a table, then counterexamples and plots."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import asdict

from jinja2 import Template

from verification.harness._claims.finding import Finding
from verification.harness._results.results import plain
from verification.report.blocks import Picture
from verification.report.pages import as_svg

# Notebooks strip style sheets and inline SVG, so styles are attributes and plots are images.
_PAGE = Template(
    """{% set left = "text-align: left; vertical-align: top" -%}
<table>
<tr>{% for title in ("Claim", "Verdict", "Evidence", "Reason") -%}
<th style="{{ left }}">{{ title }}</th>{% endfor %}</tr>
{% for id, finding in findings.items() -%}
<tr>{% for cell in (id, finding.verdict, finding.evidence, finding.reason) -%}
<td style="{{ left }}">{{ cell }}</td>{% endfor %}</tr>
{% endfor -%}
</table>
{% for id, finding in findings.items() if finding.counterexample or id in images -%}
<p><b>{{ id }}</b></p>
{% if finding.counterexample -%}
<pre style="white-space: pre-wrap">{{ finding.counterexample }}</pre>
{% endif -%}
{% if id in images -%}
<img alt="The plots of {{ id }}" src="data:image/svg+xml;base64,{{ images[id] }}">
{% endif -%}
{% endfor %}""",
    autoescape=True,
)


def _image(id: str, finding: Finding) -> str:
    entry = plain(asdict(finding))
    return b64encode(as_svg(Picture(id, id, entry["plots"], entry["heatmaps"])).encode()).decode()


def as_html(findings: Mapping[str, Finding]) -> str:
    images = {id: _image(id, f) for id, f in findings.items() if f.plots or f.heatmaps}
    return _PAGE.render(findings=findings, images=images)
