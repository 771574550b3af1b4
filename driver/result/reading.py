"""The name under which the verifier reads a solution that is given as a mapping."""

from optc.driver.result.result import as_result as from_document

__all__ = ["from_document"]
