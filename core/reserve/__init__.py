"""Reserves that meet targets at least cost (Brunel, Omer, Gicquel and Lanco, 2024)."""
