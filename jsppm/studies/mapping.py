"""How an export could become a shop."""

from collections.abc import Mapping
from typing import Any

from jsppm.reading.files import PathLike
from jsppm.reading.load import Source
from jsppm.reading.proposal import Proposal
from jsppm.reading.saved_choices import choices_of


def propose_mapping(
    source: Source, *, choices: PathLike | Mapping[str, Any] | None = None
) -> Proposal:
    """A complete mapping for the tables of `source`, which keeps whatever `choices` state.

    Correct its `choices`, and pass them to `load_shop`, or here again to see the result.
    """
    from jsppm.reading.mapping.proposing import proposal_for  # to keep `import jsppm` quick

    return proposal_for(source, choices_of({}, choices))
