"""Solutions of a coupled mission: untimed sequences, timetables and their value."""
