import re
import textwrap

import pytest

from corpus.cases import CASES
from support.compiling import generate


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """Each case, generated for every target. The ids differ, so that one Wireshark can load them all."""
    folder, found = tmp_path_factory.mktemp("corpus"), {}
    for name, case in CASES.items():
        spec_id = "case_" + re.sub(r"\W+", "_", name.lower())
        head = f"meta: {{id: {spec_id}, endian: be, encoding: UTF-8, {case.meta}}}\n"
        body = textwrap.dedent(case.spec).replace("type: demo", f"type: {spec_id}")
        found[name] = generate(folder, head + body, package="corpus_package")
    return found
