"""Plans and trade-offs as pictures."""
