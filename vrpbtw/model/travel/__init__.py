"""How far and how long it is from one site to another."""
