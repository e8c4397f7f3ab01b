"""The cuts that keep the shape rules. `docs/methods.md` explains why they are valid."""
