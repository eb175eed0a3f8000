//! Changes to a scenario: edits, their undo, and generators. Knows nothing of files or solvers.
