"""The best compact site of a given size (Vanegas, Cattrysse and Van Orshoven)."""
