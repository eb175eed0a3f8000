//! Writes a scenario or a result in the format that a path asks for.
