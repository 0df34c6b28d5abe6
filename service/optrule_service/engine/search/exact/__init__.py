"""The paper's enumeration of all splits, as a branch and bound."""
