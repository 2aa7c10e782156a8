"""The Markdown reference of a spec: a diagram and tables for each type, its enums, and its filters."""

from railspec.model import Spec
from railspec.targets.banner import banner
from railspec.targets.docs.diagram import diagram
from railspec.targets.docs.filters import filters
from railspec.targets.docs.markdown import code, paragraphs, text
from railspec.targets.docs.tables import Tables
from railspec.targets.templates import environment


def render(spec: Spec) -> dict[str, str]:
    template = environment(__package__).get_template("reference.md.j2")
    page = template.render(
        banner=banner(spec.id),
        spec=spec,
        tables=Tables(spec),
        diagram=diagram,
        filters=filters(spec),
        code=code,
        paragraphs=paragraphs,
        text=text,
    )
    return {f"{spec.id}.md": page}
