"""The forms in which a rule reaches a person: text, diagrams, SQL and a page for the wall."""
