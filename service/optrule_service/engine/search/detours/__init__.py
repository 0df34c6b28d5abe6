"""Detour cards: which main solution, which few detours, and with what margins."""
