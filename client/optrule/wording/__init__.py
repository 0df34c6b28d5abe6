"""A rule in words. Every form in which a rule is shown takes its wording from here."""
