"""Regenerate the published figures, the leaderboard and the shipped weights."""
