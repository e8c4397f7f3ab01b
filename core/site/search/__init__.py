"""Local search for good sites, and the search for a proof."""
