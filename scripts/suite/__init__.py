"""Keeping the slot suite: drawing its slots, and setting, taking in and checking records."""
