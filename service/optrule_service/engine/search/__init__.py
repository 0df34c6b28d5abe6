"""The searches for a rule's splits. `dispatch` picks the one that the options ask for."""
