"""For many units: prices on the targets, the bound that they give, and plans that follow them."""
