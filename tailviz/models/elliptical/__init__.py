"""The normal and the Student t."""
