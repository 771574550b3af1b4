"""The intermediate representation: a `Program`, and what each target accepts."""
