"""Portfolios of alternatives (Brunel, Omer and Lanco Bertrand, 2023), for any problem."""
