"""Problems, scenarios, rules and results, as frozen dataclasses that check themselves."""
