"""Branch and cut for reserves. `docs/methods.md` explains the cuts and why they are valid."""
