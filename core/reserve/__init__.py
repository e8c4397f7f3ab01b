"""Reserves that meet targets at least cost (Brunel, Omer, Gicquel and Lanco, 2024).

`problem` is what the user asked, and `model` what the search sees. Read `schedule` next.
"""
