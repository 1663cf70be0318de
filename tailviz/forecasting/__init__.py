"""Which days each fit sees, and which model is in force on any day."""
